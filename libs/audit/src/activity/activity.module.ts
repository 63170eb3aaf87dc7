import { Module } from '@nestjs/common';
import { ChainStoreModule } from '../chain/chain-store.module.js';
import { AuditEventModule } from '../event/audit-event.module.js';
import { ActivityController } from './activity.controller.js';
import { ActivityService } from './activity.service.js';
import { AuditCounterService } from './audit-counter.service.js';
import { TallyRepository } from './tally.repository.js';

@Module({
  imports: [AuditEventModule, ChainStoreModule],
  controllers: [ActivityController],
  providers: [ActivityService, AuditCounterService, TallyRepository],
})
export class ActivityModule {}
