import { Module } from '@nestjs/common';
import { ChainStoreModule } from '../chain/chain-store.module.js';
import { AuditGate } from './audit-gate.js';
import { AuditWriter } from './audit-writer.js';
import { AuditedWrite } from './audited-write.js';

@Module({
  imports: [ChainStoreModule],
  providers: [AuditedWrite, AuditGate, AuditWriter],
  exports: [AuditWriter, AuditedWrite],
})
export class AuditWritingModule {}
