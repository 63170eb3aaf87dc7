import { Module } from '@nestjs/common';
import { MergeModule } from '#care';
import { FhirModule } from '#record';
import { BundleWriter } from './bundle.writer.js';
import { DisplacedResultService } from './displaced-result.service.js';
import { EntryMatchService } from './entry-match.service.js';
import { NoKnownAllergyService } from './no-known-allergy.service.js';
import { PatientMergeService } from './patient-merge.service.js';
import { ResultMatchService } from './result-match.service.js';

@Module({
  imports: [FhirModule, MergeModule],
  providers: [
    BundleWriter,
    DisplacedResultService,
    EntryMatchService,
    NoKnownAllergyService,
    PatientMergeService,
    ResultMatchService,
  ],
  exports: [BundleWriter],
})
export class StoringModule {}
