import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { ExportRequestService } from './export-request.service.js';
import { ExportJob } from './export.job.js';
import { ExportRepository } from './export.repository.js';

@Module({
  imports: [AccessModule, FhirModule],
  providers: [ExportJob, ExportRepository, ExportRequestService],
  exports: [ExportJob, ExportRepository, ExportRequestService],
})
export class ExportModule {}
