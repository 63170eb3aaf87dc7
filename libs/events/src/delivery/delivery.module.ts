import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { AudienceModule } from '../audience/audience.module.js';
import { HookStoreModule } from '../webhook/hook-store.module.js';
import { DeliveryMessageService } from './delivery-message.service.js';
import { DeliveryController } from './delivery.controller.js';
import { DeliveryJob } from './delivery.job.js';
import { DeliveryRepository } from './delivery.repository.js';
import { DeliveryService } from './delivery.service.js';

@Module({
  imports: [AccessModule, AudienceModule, FhirModule, HookStoreModule],
  controllers: [DeliveryController],
  providers: [DeliveryJob, DeliveryMessageService, DeliveryRepository, DeliveryService],
  exports: [DeliveryJob, DeliveryRepository],
})
export class DeliveryModule {}
