import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { MergeModule } from '#care';
import { FhirModule } from '#record';
import { TemplateController } from '../template/template.controller.js';
import { TemplateRepository } from '../template/template.repository.js';
import { TemplateService } from '../template/template.service.js';
import { ConvertController } from './convert.controller.js';
import { ConvertService } from './convert.service.js';
import { Converter } from './converter.js';
import { Intake } from './intake.js';
import { PatientMerges } from './patient-merges.js';
import { ReportMessages } from './report-messages.js';

@Module({
  imports: [AuditModule, FhirModule, MergeModule],
  controllers: [ConvertController, TemplateController],
  providers: [Converter, ConvertService, Intake, PatientMerges, ReportMessages, TemplateRepository, TemplateService],
  exports: [Converter, Intake, TemplateRepository],
})
export class ConvertModule {}
