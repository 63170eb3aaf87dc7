import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { Emits, ROW_CHANGES } from '#database';
import { RecordModule, SearchModule } from '#record';
import { AlertRepository } from '../alert/alert.repository.js';
import { CaseModule } from '../case/case.module.js';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { InstrumentModule } from '../instrument/instrument.module.js';
import { RecordAnswerService } from '../prefill/record-answer.service.js';
import { ResidentModule } from '../resident/resident.module.js';
import { AssessmentChangeService } from './assessment-change.service.js';
import { AssessmentTransferService } from './assessment-transfer.service.js';
import { AssessmentController } from './assessment.controller.js';
import { AssessmentPresenter } from './assessment.presenter.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentService } from './assessment.service.js';
import { AssessmentTwin } from './assessment.twin.js';
import { CompletionService } from './completion.service.js';
import { DraftService } from './draft.service.js';
import { QuestionnaireResponseRules } from './questionnaire-response.rules.js';
import { WithdrawalService } from './withdrawal.service.js';

const shared = [
  // Prefill reads alerts, and cannot import AlertModule, which imports this module.
  AlertRepository,
  AssessmentChangeService,
  AssessmentPresenter,
  AssessmentRepository,
  AssessmentTransferService,
  AssessmentTwin,
  CompletionService,
  DraftService,
  RecordAnswerService,
  WithdrawalService,
];

@Emits('assessment', [...ROW_CHANGES, 'completed', 'withdrawn'])
@GrantsTo('nurse', ['assessment:read', 'assessment:write'])
@Module({
  imports: [CaseModule, IndicatorModule, InstrumentModule, RecordModule, ResidentModule, SearchModule],
  controllers: [AssessmentController],
  providers: [...shared, AssessmentService, QuestionnaireResponseRules],
  exports: [...shared, AssessmentService],
})
export class AssessmentModule {}
