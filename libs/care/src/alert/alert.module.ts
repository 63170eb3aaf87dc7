import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { Emits } from '#database';
import { RecordModule, SearchModule } from '#record';
import { AssessmentModule } from '../assessment/assessment.module.js';
import { UpgradeModule } from '../upgrade/upgrade.module.js';
import { InstrumentModule } from '../instrument/instrument.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { AlertController } from './alert.controller.js';
import { AlertService } from './alert.service.js';
import { AlertWriter } from './alert.writer.js';
import { AssessmentAlertListener } from './assessment-alert.listener.js';
import { AlertRaisingService } from './alert-raising.service.js';
import { RecordAlertListener } from './record-alert.listener.js';
import { AlertUpgrade } from './alert.upgrade.js';

@Emits('alert', ['raised', 'updated', 'acknowledged'])
@GrantsTo('nurse', ['alert:read', 'alert:write'])
@Module({
  imports: [AssessmentModule, UpgradeModule, InstrumentModule, RecordModule, ResidentModule, SearchModule],
  controllers: [AlertController],
  providers: [
    AlertService,
    AlertWriter,
    AssessmentAlertListener,
    AlertRaisingService,
    RecordAlertListener,
    AlertUpgrade,
  ],
  exports: [AlertRaisingService],
})
export class AlertModule {}
