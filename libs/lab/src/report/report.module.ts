import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { AlertModule, UpgradeModule, ResidentModule } from '#care';
import { Emits } from '#database';
import { ExtractModule } from '../extract/extract.module.js';
import { InboxModule } from '../inbox/inbox.module.js';
import { MatchingModule } from '../matching/matching.module.js';
import { ReaderModule } from '../reader/reader.module.js';
import { ReportErasureListener } from './report-erasure.listener.js';
import { ReportStoreModule } from './report-store.module.js';
import { ReportController } from './report.controller.js';
import { ReportPresenter } from './report.presenter.js';
import { ReportService } from './report.service.js';
import { ReportUpgrade } from './report.upgrade.js';

@Emits('lab_report', ['approved', 'review_required', 'rejected', 'duplicate'])
@GrantsTo('nurse', ['lab-report:read', 'lab-report:write'])
@Module({
  imports: [
    AlertModule,
    UpgradeModule,
    ExtractModule,
    InboxModule,
    MatchingModule,
    ReaderModule,
    ReportStoreModule,
    ResidentModule,
  ],
  controllers: [ReportController],
  providers: [ReportErasureListener, ReportPresenter, ReportService, ReportUpgrade],
  exports: [ReportPresenter, ReportService],
})
export class ReportModule {}
