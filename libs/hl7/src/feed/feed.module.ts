import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { ConvertModule } from '#convert';
import { FhirModule } from '#record';
import { MessageStoreModule } from '../message/message-store.module.js';
import { SenderModule } from '../sender/sender.module.js';
import { StayModule } from '../stays/stay.module.js';
import { FeedService } from './feed.service.js';
import { PatientFilterService } from './patient-filter.service.js';

@Module({
  imports: [AccessModule, ConvertModule, FhirModule, MessageStoreModule, SenderModule, StayModule],
  providers: [FeedService, PatientFilterService],
  exports: [FeedService],
})
export class FeedModule {}
