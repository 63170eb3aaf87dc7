import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { MergeModule } from '#care';
import { FhirModule } from '#record';
import { TemplateController } from './template/template.controller.js';
import { TemplateRepository } from './template/template.repository.js';
import { TemplateService } from './template/template.service.js';
import { AllergyDenials } from './allergy-denials.js';
import { ConvertController } from './convert.controller.js';
import { ConvertService } from './convert.service.js';
import { Converter } from './converter.js';
import { DisplacedResults } from './displaced-results.js';
import { EntryMatcher } from './entry-matcher.js';
import { BundleWriter } from './bundle-writer.js';
import { PatientMerges } from './patient-merges.js';
import { ReportMessages } from './report-messages.js';
import { StoredResults } from './stored-results.js';

@Module({
  imports: [AuditModule, FhirModule, MergeModule],
  controllers: [ConvertController, TemplateController],
  providers: [
    AllergyDenials,
    Converter,
    ConvertService,
    DisplacedResults,
    EntryMatcher,
    BundleWriter,
    PatientMerges,
    ReportMessages,
    StoredResults,
    TemplateRepository,
    TemplateService,
  ],
  exports: [Converter, BundleWriter, TemplateRepository],
})
export class ConvertModule {}
