export { Hl7Module } from './hl7.module.js';
export { MessageService } from './message/message.service.js';
export { MllpListenerService } from './mllp/mllp-listener.service.js';
