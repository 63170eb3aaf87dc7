import { Module } from '@nestjs/common';
import { MessageModule } from './message/message.module.js';
import { MllpModule } from './mllp/mllp.module.js';
import { SenderModule } from './sender/sender.module.js';

@Module({ imports: [MessageModule, SenderModule, MllpModule] })
export class Hl7Module {}
