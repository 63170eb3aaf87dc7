import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { ResidentModule } from '#care';
import { FhirModule } from '#record';
import { ExportRequestService } from './export/export-request.service.js';
import { ExportJob } from './export/export.job.js';
import { ExportRepository } from './export/export.repository.js';
import { FirstPassService } from './import/loading/first-pass.service.js';
import { ImportLinkRepository } from './import/references/import-link.repository.js';
import { ImportJob } from './import/import.job.js';
import { LaterRoundsService } from './import/loading/later-rounds.service.js';
import { ImportLoaderService } from './import/loading/import-loader.service.js';
import { PatientMatchService } from './import/references/patient-match.service.js';
import { ImportErasureListener } from './import/report/import-erasure.listener.js';
import { StagingService } from './import/reading/staging.service.js';
import { SourceTimeRepository } from './import/loading/source-time.repository.js';
import { WaitingRepository } from './import/loading/waiting.repository.js';
import { BulkController } from './bulk/bulk.controller.js';
import { KickOffService } from './bulk/kick-off.service.js';
import { PollingService } from './bulk/polling.service.js';

const importing = [
  FirstPassService,
  ImportJob,
  ImportLinkRepository,
  LaterRoundsService,
  ImportLoaderService,
  PatientMatchService,
  ImportErasureListener,
  StagingService,
  SourceTimeRepository,
  WaitingRepository,
];
const exporting = [ExportJob, ExportRepository, ExportRequestService];

@Module({
  imports: [AccessModule, FhirModule, ResidentModule],
  controllers: [BulkController],
  providers: [KickOffService, PollingService, ...importing, ...exporting],
})
export class BulkModule {}
