import { Module } from '@nestjs/common';
import { ResidentModule } from '#care';
import { FhirModule } from '#record';
import { ReportStoreModule } from '../report/report-store.module.js';
import { DuplicateCheckService } from './duplicate-check.service.js';
import { RecordLookupService } from './record-lookup.service.js';
import { ResidentMatchService } from './resident-match.service.js';

@Module({
  imports: [FhirModule, ReportStoreModule, ResidentModule],
  providers: [DuplicateCheckService, RecordLookupService, ResidentMatchService],
  exports: [DuplicateCheckService, RecordLookupService, ResidentMatchService],
})
export class MatchingModule {}
