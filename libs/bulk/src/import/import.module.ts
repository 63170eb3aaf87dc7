import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { ResidentModule } from '#care';
import { FhirModule } from '#record';
import { ImportJob } from './import.job.js';
import { FirstPassService } from './loading/first-pass.service.js';
import { ImportLoaderService } from './loading/import-loader.service.js';
import { LaterRoundsService } from './loading/later-rounds.service.js';
import { SourceTimeRepository } from './loading/source-time.repository.js';
import { WaitingRepository } from './loading/waiting.repository.js';
import { StagingService } from './reading/staging.service.js';
import { ImportLinkRepository } from './references/import-link.repository.js';
import { PatientMatchService } from './references/patient-match.service.js';
import { ImportErasureListener } from './report/import-erasure.listener.js';

@Module({
  imports: [AccessModule, FhirModule, ResidentModule],
  providers: [
    FirstPassService,
    ImportErasureListener,
    ImportJob,
    ImportLinkRepository,
    ImportLoaderService,
    LaterRoundsService,
    PatientMatchService,
    SourceTimeRepository,
    StagingService,
    WaitingRepository,
  ],
  exports: [ImportJob],
})
export class ImportModule {}
