import { Module } from '@nestjs/common';
import { CheckModule } from '../check/check.module.js';
import { AuditEventController } from './audit-event.controller.js';
import { AuditEventRepository } from './audit-event.repository.js';
import { AuditEventService } from './audit-event.service.js';
import { EventScanService } from './event-scan.service.js';

@Module({
  imports: [CheckModule],
  controllers: [AuditEventController],
  providers: [AuditEventRepository, AuditEventService, EventScanService],
  exports: [AuditEventRepository, AuditEventService, EventScanService],
})
export class AuditEventModule {}
