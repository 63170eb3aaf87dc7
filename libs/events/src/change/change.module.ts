import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { AudienceModule } from '../audience/audience.module.js';
import { DeliveryModule } from '../delivery/delivery.module.js';
import { HookStoreModule } from '../webhook/hook-store.module.js';
import { ChangeController } from './change.controller.js';
import { ChangeRepository } from './change.repository.js';
import { ChangeService } from './change.service.js';
import { FanOutService } from './fan-out.service.js';
import { RelayService } from './relay.service.js';

@Module({
  imports: [AccessModule, AudienceModule, DeliveryModule, FhirModule, HookStoreModule],
  controllers: [ChangeController],
  providers: [ChangeRepository, ChangeService, FanOutService, RelayService],
})
export class ChangeModule {}
