export { Hl7Module } from './hl7.module.js';
export { MessageRepository } from './message/message.repository.js';
export { MllpListenerService } from './mllp/mllp-listener.service.js';
