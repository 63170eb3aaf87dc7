export { Hl7Module } from './hl7.module.js';
export { MessageRepository } from './message/message.repository.js';
export { MllpListener } from './mllp/listener.js';
