import { Module } from '@nestjs/common';
import { CodeModule } from '../code/code.module.js';
import { LabMetricsModule } from '../metrics/lab-metrics.module.js';
import { ReaderService } from './reader.service.js';

@Module({ imports: [CodeModule, LabMetricsModule], providers: [ReaderService], exports: [ReaderService] })
export class ReaderModule {}
