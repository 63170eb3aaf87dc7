import { Module } from '@nestjs/common';
import { LabMetricsService } from './lab-metrics.service.js';

@Module({ providers: [LabMetricsService], exports: [LabMetricsService] })
export class LabMetricsModule {}
