import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { SenderModule } from '../sender/sender.module.js';
import { MessageRepository } from './message.repository.js';
import { UnstoredMessageService } from './unstored-message.service.js';

/** This is apart from `MessageModule` because the feed stores messages, and their routes call the feed. */
@Module({
  imports: [RecordModule, SenderModule],
  providers: [MessageRepository, UnstoredMessageService],
  exports: [MessageRepository, UnstoredMessageService],
})
export class MessageStoreModule {}
