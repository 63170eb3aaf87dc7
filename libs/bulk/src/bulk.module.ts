import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { ResidentModule } from '#care';
import { FhirModule } from '#record';
import { ExportRequest } from './export/export-request.js';
import { ExportJob } from './export/export.job.js';
import { ExportRepository } from './export/export.repository.js';
import { FirstPass } from './import/first-pass.js';
import { ImportLinkRepository } from './import/import-link.repository.js';
import { ImportJob } from './import/import.job.js';
import { LaterRounds } from './import/later-rounds.js';
import { Loader } from './import/loader.js';
import { PatientMatcher } from './import/patient-matcher.js';
import { ReportErasure } from './import/report-erasure.js';
import { Staging } from './import/staging.js';
import { SourceTimeRepository } from './import/source-time.repository.js';
import { WaitingRepository } from './import/waiting.repository.js';
import { BulkController } from './bulk.controller.js';
import { KickOff } from './kick-off.js';
import { Polling } from './polling.js';

const importing = [
  FirstPass,
  ImportJob,
  ImportLinkRepository,
  LaterRounds,
  Loader,
  PatientMatcher,
  ReportErasure,
  Staging,
  SourceTimeRepository,
  WaitingRepository,
];
const exporting = [ExportJob, ExportRepository, ExportRequest];

@Module({
  imports: [AccessModule, FhirModule, ResidentModule],
  controllers: [BulkController],
  providers: [KickOff, Polling, ...importing, ...exporting],
})
export class BulkModule {}
