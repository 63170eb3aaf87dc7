import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { RecordModule } from '#record';
import { CaseModule } from '../case/case.module.js';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { BackfillRunner } from './backfill-runner.js';
import { Backfill } from './backfill.js';
import { BackfillRepository } from './backfill.repository.js';

@Module({
  imports: [AuditModule, CaseModule, IndicatorModule, RecordModule, ResidentModule],
  providers: [Backfill, BackfillRepository, BackfillRunner],
  exports: [BackfillRepository, BackfillRunner],
})
export class BackfillModule {}
