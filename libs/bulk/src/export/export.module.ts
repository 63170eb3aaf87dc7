import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { ExportRequestService } from './export-request.service.js';
import { ExportJob } from './export.job.js';

@Module({
  imports: [AccessModule, FhirModule],
  providers: [ExportJob, ExportRequestService],
  exports: [ExportJob, ExportRequestService],
})
export class ExportModule {}
