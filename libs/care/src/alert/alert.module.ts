import { Module } from '@nestjs/common';
import { RecordModule, SearchModule } from '#record';
import { AssessmentModule } from '../assessment/assessment.module.js';
import { BackfillModule } from '../backfill/backfill.module.js';
import { InstrumentModule } from '../instrument/instrument.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { AlertController } from './alert.controller.js';
import { AlertService } from './alert.service.js';
import { AlertWriter } from './alert.writer.js';
import { AssessmentSources } from './assessment-sources.js';
import { Raising } from './raising.js';
import { RecordSources } from './record-sources.js';
import { StoredFindings } from './stored-findings.js';

@Module({
  imports: [AssessmentModule, BackfillModule, InstrumentModule, RecordModule, ResidentModule, SearchModule],
  controllers: [AlertController],
  providers: [AlertService, AlertWriter, AssessmentSources, Raising, RecordSources, StoredFindings],
  exports: [Raising],
})
export class AlertModule {}
