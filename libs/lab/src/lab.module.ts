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
import { Forms } from './extract/forms.js';
import { LabMetrics } from './lab-metrics.js';
import { Attachments } from './pipeline/attachments.js';
import { DeliveryJob } from './pipeline/delivery.job.js';
import { Duplicates } from './pipeline/duplicates.js';
import { ResultWriter } from './pipeline/result-writer.js';
import { Inbox } from './pipeline/inbox.js';
import { Lookup } from './pipeline/lookup.js';
import { Matcher } from './pipeline/matcher.js';
import { ReceivedCopies } from './pipeline/received-copies.js';
import { Recall } from './pipeline/recall.js';
import { Rejection } from './pipeline/rejection.js';
import { Replacement } from './pipeline/replacement.js';
import { ReportJob } from './pipeline/report.job.js';
import { WatchedFolder } from './pipeline/watched-folder.js';
import { Reader } from './reader/reader.js';
import { ReportAlerts } from './report/report-alerts.js';
import { ReportErasure } from './report/report-erasure.js';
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
    Attachments,
    CodeRepository,
    CodeService,
    DeliveryJob,
    Duplicates,
    ExtractionJob,
    ExtractService,
    ResultWriter,
    Forms,
    Inbox,
    LabMetrics,
    Lookup,
    Matcher,
    Reader,
    Recall,
    ReceivedCopies,
    Rejection,
    Replacement,
    ReportAlerts,
    ReportErasure,
    ReportJob,
    ReportPresenter,
    ReportRepository,
    ReportService,
    ReviewService,
    WaitingReports,
    WatchedFolder,
  ],
})
export class LabModule {}
