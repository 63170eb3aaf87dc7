import { Module } from '@nestjs/common';
import { Settings } from '#platform';
import { ActivityController } from './activity/activity.controller.js';
import { ActivityService } from './activity/activity.service.js';
import { AuditCounter } from './activity/audit-counter.js';
import { TallyRepository } from './activity/tally.repository.js';
import { AuditKeys } from './chain/audit-keys.js';
import { ChainController } from './chain/chain.controller.js';
import { ChainRepository } from './chain/chain.repository.js';
import { ChainService } from './chain/chain.service.js';
import { NewestCheck } from './chain/newest-check.js';
import { SealWatch } from './chain/seal-watch.js';
import { Sealer } from './chain/sealer.js';
import { ChainWatch } from './check/chain-watch.js';
import { CheckRepository } from './check/check.repository.js';
import { FaultLog } from './check/fault-log.js';
import { FullCheck } from './check/full-check.js';
import { AuditEventController } from './event/audit-event.controller.js';
import { AuditEventRepository } from './event/audit-event.repository.js';
import { AuditEventService } from './event/audit-event.service.js';
import { EventScan } from './event/event-scan.js';
import { KeyRegister } from './key/key-register.js';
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
    ChainWatch,
    CheckRepository,
    EventScan,
    FaultLog,
    FullCheck,
    KeyRegister,
    NewestCheck,
    Sealer,
    StreamService,
    AuditCounter,
    TallyRepository,
    SealWatch,
  ],
  exports: [AuditedWrite, AuditEventService, AuditWriter],
})
export class AuditModule {}
