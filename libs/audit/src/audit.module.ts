import { Module } from '@nestjs/common';
import { Settings } from '#platform';
import { ActivityController } from './activity/activity.controller.js';
import { ActivityService } from './activity/activity.service.js';
import { AuditCounterService } from './activity/audit-counter.service.js';
import { TallyRepository } from './activity/tally.repository.js';
import { AuditKeys } from './chain/audit-keys.js';
import { ChainController } from './chain/chain.controller.js';
import { ChainRepository } from './chain/chain.repository.js';
import { ChainService } from './chain/chain.service.js';
import { RecentCheckService } from './chain/recent-check.service.js';
import { ChainHealthService } from './chain/chain-health.service.js';
import { SealService } from './chain/seal.service.js';
import { ChainMonitorService } from './check/chain-monitor.service.js';
import { CheckRepository } from './check/check.repository.js';
import { FaultLogService } from './check/fault-log.service.js';
import { FullCheckService } from './check/full-check.service.js';
import { AuditEventController } from './event/audit-event.controller.js';
import { AuditEventRepository } from './event/audit-event.repository.js';
import { AuditEventService } from './event/audit-event.service.js';
import { EventScanService } from './event/event-scan.service.js';
import { KeyRegisterService } from './key/key-register.service.js';
import { StreamController } from './stream/stream.controller.js';
import { StreamService } from './stream/stream.service.js';
import { AuditGate } from './writing/audit-gate.js';
import { AuditWriter } from './writing/audit-writer.js';
import { AuditedWrite } from './writing/audited-write.js';

@Module({
  controllers: [AuditEventController, ActivityController, ChainController, StreamController],
  providers: [
    { provide: AuditKeys, inject: [Settings], useFactory: (settings: Settings) => AuditKeys.load(settings, 'create') },
    ActivityService,
    AuditEventRepository,
    AuditEventService,
    AuditedWrite,
    AuditGate,
    AuditWriter,
    ChainRepository,
    ChainService,
    ChainMonitorService,
    CheckRepository,
    EventScanService,
    FaultLogService,
    FullCheckService,
    KeyRegisterService,
    RecentCheckService,
    SealService,
    StreamService,
    AuditCounterService,
    TallyRepository,
    ChainHealthService,
  ],
  exports: [AuditedWrite, AuditEventService, AuditWriter],
})
export class AuditModule {}
