import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { MergeModule } from '#care';
import { FhirModule } from '#record';
import { TemplateController } from './template/template.controller.js';
import { TemplateRepository } from './template/template.repository.js';
import { TemplateService } from './template/template.service.js';
import { NoKnownAllergyService } from './storing/no-known-allergy.service.js';
import { ConvertController } from './conversion/convert.controller.js';
import { ConvertService } from './conversion/convert.service.js';
import { ConverterService } from './conversion/converter.service.js';
import { DisplacedResultService } from './storing/displaced-result.service.js';
import { EntryMatchService } from './storing/entry-match.service.js';
import { BundleWriter } from './storing/bundle.writer.js';
import { PatientMergeService } from './storing/patient-merge.service.js';
import { ReportMessageService } from './conversion/report-message.service.js';
import { ResultMatchService } from './storing/result-match.service.js';

@Module({
  imports: [AuditModule, FhirModule, MergeModule],
  controllers: [ConvertController, TemplateController],
  providers: [
    NoKnownAllergyService,
    ConverterService,
    ConvertService,
    DisplacedResultService,
    EntryMatchService,
    BundleWriter,
    PatientMergeService,
    ReportMessageService,
    ResultMatchService,
    TemplateRepository,
    TemplateService,
  ],
  exports: [ConverterService, BundleWriter, TemplateRepository],
})
export class ConvertModule {}
