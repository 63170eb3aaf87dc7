import { Module } from '@nestjs/common';
import { RecordModule, SearchModule } from '#record';
import { AlertRepository } from '../alert/alert.repository.js';
import { CaseModule } from '../case/case.module.js';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { InstrumentModule } from '../instrument/instrument.module.js';
import { RecordAnswers } from '../prefill/record-answers.js';
import { ResidentModule } from '../resident/resident.module.js';
import { AssessmentChanges } from './assessment-changes.js';
import { AssessmentTransfers } from './assessment-transfers.js';
import { AssessmentController } from './assessment.controller.js';
import { AssessmentPresenter } from './assessment.presenter.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentService } from './assessment.service.js';
import { AssessmentTwin } from './assessment.twin.js';
import { Completion } from './completion.js';
import { Drafts } from './drafts.js';
import { ResponseRules } from './response-rules.js';
import { Withdrawal } from './withdrawal.js';

const shared = [
  // Prefill reads the alerts, whose own module depends on this one.
  AlertRepository,
  AssessmentChanges,
  AssessmentPresenter,
  AssessmentRepository,
  AssessmentTransfers,
  AssessmentTwin,
  Completion,
  Drafts,
  RecordAnswers,
  Withdrawal,
];

@Module({
  imports: [CaseModule, IndicatorModule, InstrumentModule, RecordModule, ResidentModule, SearchModule],
  controllers: [AssessmentController],
  providers: [...shared, AssessmentService, ResponseRules],
  exports: [...shared, AssessmentService],
})
export class AssessmentModule {}
