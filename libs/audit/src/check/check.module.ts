import { Module } from '@nestjs/common';
import { ChainStoreModule } from '../chain/chain-store.module.js';
import { AuditWritingModule } from '../writing/audit-writing.module.js';
import { ChainMonitorService } from './chain-monitor.service.js';
import { CheckRepository } from './check.repository.js';
import { FaultLogService } from './fault-log.service.js';
import { FullCheckService } from './full-check.service.js';

@Module({
  imports: [AuditWritingModule, ChainStoreModule],
  providers: [ChainMonitorService, CheckRepository, FaultLogService, FullCheckService],
  exports: [ChainMonitorService, FaultLogService, FullCheckService],
})
export class CheckModule {}
