import { Module } from '@nestjs/common';
import { ChainStoreModule } from '../chain/chain-store.module.js';
import { AuditGateService } from './audit-gate.service.js';
import { AuditWriter } from './audit.writer.js';
import { AuditedWriteService } from './audited-write.service.js';

@Module({
  imports: [ChainStoreModule],
  providers: [AuditedWriteService, AuditGateService, AuditWriter],
  exports: [AuditWriter, AuditedWriteService],
})
export class AuditWritingModule {}
