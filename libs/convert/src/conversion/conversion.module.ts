import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { FhirModule } from '#record';
import { ConverterModule } from '../converter/converter.module.js';
import { StoringModule } from '../storing/storing.module.js';
import { ConvertController } from './convert.controller.js';
import { ConvertService } from './convert.service.js';
import { ReportMessageService } from './report-message.service.js';

@Module({
  imports: [AuditModule, ConverterModule, FhirModule, StoringModule],
  controllers: [ConvertController],
  providers: [ConvertService, ReportMessageService],
})
export class ConversionModule {}
