import { Module } from '@nestjs/common';
import { ResidentModule } from '#care';
import { RecordModule } from '#record';
import { FeedModule } from '../feed/feed.module.js';
import { SenderModule } from '../sender/sender.module.js';
import { MessageStoreModule } from './message-store.module.js';
import { MessageController } from './message.controller.js';
import { MessageService } from './message.service.js';

@Module({
  imports: [FeedModule, MessageStoreModule, RecordModule, ResidentModule, SenderModule],
  controllers: [MessageController],
  providers: [MessageService],
})
export class MessageModule {}
