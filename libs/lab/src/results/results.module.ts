import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { MatchingModule } from '../matching/matching.module.js';
import { ReaderModule } from '../reader/reader.module.js';
import { ReportStoreModule } from '../report/report-store.module.js';
import { RejectionService } from './rejection.service.js';
import { ReplacementService } from './replacement.service.js';
import { ReportJob } from './report.job.js';
import { ResultDeliveryJob } from './result-delivery.job.js';
import { ResultWriter } from './result.writer.js';

@Module({
  imports: [AccessModule, FhirModule, MatchingModule, ReaderModule, ReportStoreModule],
  providers: [RejectionService, ReplacementService, ReportJob, ResultDeliveryJob, ResultWriter],
  exports: [RejectionService, ReplacementService, ReportJob, ResultDeliveryJob, ResultWriter],
})
export class ResultsModule {}
