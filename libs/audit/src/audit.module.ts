import { Module } from '@nestjs/common';
import { ActivityModule } from './activity/activity.module.js';
import { ChainModule } from './chain/chain.module.js';
import { AuditEventModule } from './event/audit-event.module.js';
import { StreamModule } from './stream/stream.module.js';
import { AuditWritingModule } from './writing/audit-writing.module.js';

@Module({
  imports: [AuditEventModule, ActivityModule, ChainModule, StreamModule, AuditWritingModule],
  exports: [AuditEventModule, AuditWritingModule],
})
export class AuditModule {}
