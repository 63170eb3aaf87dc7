import { Module } from '@nestjs/common';
import { AlertModule } from '#care';
import { RecordModule } from '#record';
import { LabMetricsModule } from '../metrics/lab-metrics.module.js';
import { ReportAlertService } from './report-alert.service.js';
import { ReportRepository } from './report.repository.js';

/** This module is separate from `ReportModule`, whose routes use the stages that themselves store reports. */
@Module({
  imports: [AlertModule, LabMetricsModule, RecordModule],
  providers: [ReportAlertService, ReportRepository],
  exports: [ReportAlertService, ReportRepository],
})
export class ReportStoreModule {}
