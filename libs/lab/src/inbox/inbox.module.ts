import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { RecordModule, SearchModule } from '#record';
import { ReportStoreModule } from '../report/report-store.module.js';
import { ResultsModule } from '../results/results.module.js';
import { AttachmentJob } from './attachment.job.js';
import { InboxService } from './inbox.service.js';
import { RecallService } from './recall.service.js';
import { ReceivedCopyService } from './received-copy.service.js';
import { WatchedFolderService } from './watched-folder.service.js';

@Module({
  imports: [AccessModule, RecordModule, ReportStoreModule, ResultsModule, SearchModule],
  providers: [AttachmentJob, InboxService, RecallService, ReceivedCopyService, WatchedFolderService],
  exports: [InboxService, ReceivedCopyService],
})
export class InboxModule {}
