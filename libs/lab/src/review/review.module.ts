import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { CodeModule } from '../code/code.module.js';
import { MatchingModule } from '../matching/matching.module.js';
import { ReportStoreModule } from '../report/report-store.module.js';
import { ReportModule } from '../report/report.module.js';
import { ResultsModule } from '../results/results.module.js';
import { ReviewController } from './review.controller.js';
import { ReviewService } from './review.service.js';

@GrantsTo('nurse', ['lab-report:review'])
@Module({
  imports: [CodeModule, MatchingModule, ReportModule, ReportStoreModule, ResultsModule],
  controllers: [ReviewController],
  providers: [ReviewService],
})
export class ReviewModule {}
