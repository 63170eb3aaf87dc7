import { Module } from '@nestjs/common';
import { ExportModule } from './export/export.module.js';
import { ImportModule } from './import/import.module.js';
import { JobModule } from './job/job.module.js';
import { BulkRequestModule } from './request/bulk-request.module.js';

@Module({ imports: [BulkRequestModule, ImportModule, ExportModule, JobModule] })
export class BulkModule {}
