import { Module } from '@nestjs/common';
import { CodeModule } from './code/code.module.js';
import { ExtractModule } from './extract/extract.module.js';
import { InboxModule } from './inbox/inbox.module.js';
import { ReportModule } from './report/report.module.js';
import { ReviewModule } from './review/review.module.js';

@Module({ imports: [ReportModule, ReviewModule, ExtractModule, CodeModule, InboxModule] })
export class LabModule {}
