import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { AlertModule, BackfillModule, ResidentModule } from '#care';
import { FhirModule } from '#record';
import { CodeController } from './code/code.controller.js';
import { CodeRepository } from './code/code.repository.js';
import { CodeService } from './code/code.service.js';
import { ExtractController } from './extract/extract.controller.js';
import { ExtractService } from './extract/extract.service.js';
import { ExtractionJob } from './extract/extraction.job.js';
import { UploadFormService } from './extract/upload-form.service.js';
import { LabMetricsService } from './report/lab-metrics.service.js';
import { AttachmentJob } from './inbox/attachment.job.js';
import { ResultDeliveryJob } from './results/result-delivery.job.js';
import { DuplicateCheckService } from './matching/duplicate-check.service.js';
import { ResultWriter } from './results/result.writer.js';
import { InboxService } from './inbox/inbox.service.js';
import { RecordLookupService } from './matching/record-lookup.service.js';
import { ResidentMatchService } from './matching/resident-match.service.js';
import { ReceivedCopyService } from './inbox/received-copy.service.js';
import { RecallService } from './inbox/recall.service.js';
import { RejectionService } from './results/rejection.service.js';
import { ReplacementService } from './results/replacement.service.js';
import { ReportJob } from './results/report.job.js';
import { WatchedFolderService } from './inbox/watched-folder.service.js';
import { ReaderService } from './reader/reader.service.js';
import { ReportAlertService } from './report/report-alert.service.js';
import { ReportErasureListener } from './report/report-erasure.listener.js';
import { ReportController } from './report/report.controller.js';
import { ReportPresenter } from './report/report.presenter.js';
import { ReportRepository } from './report/report.repository.js';
import { ReportService } from './report/report.service.js';
import { WaitingReports } from './report/waiting-reports.js';
import { ReviewController } from './review/review.controller.js';
import { ReviewService } from './review/review.service.js';

@Module({
  imports: [AccessModule, AlertModule, BackfillModule, FhirModule, ResidentModule],
  controllers: [ExtractController, ReportController, ReviewController, CodeController],
  providers: [
    AttachmentJob,
    CodeRepository,
    CodeService,
    ResultDeliveryJob,
    DuplicateCheckService,
    ExtractionJob,
    ExtractService,
    ResultWriter,
    UploadFormService,
    InboxService,
    LabMetricsService,
    RecordLookupService,
    ResidentMatchService,
    ReaderService,
    RecallService,
    ReceivedCopyService,
    RejectionService,
    ReplacementService,
    ReportAlertService,
    ReportErasureListener,
    ReportJob,
    ReportPresenter,
    ReportRepository,
    ReportService,
    ReviewService,
    WaitingReports,
    WatchedFolderService,
  ],
})
export class LabModule {}
