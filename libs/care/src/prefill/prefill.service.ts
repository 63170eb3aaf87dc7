import { Injectable } from '@nestjs/common';
import type { ExpectedVersions } from '#database';
import { isTrue } from '#http';
import { droppedItems } from '../assessment/form/answers.js';
import { AssessmentPresenter } from '../assessment/assessment.presenter.js';
import { DraftService } from '../assessment/draft.service.js';
import type { PrefilledAssessmentDto, PrefillQuery } from './prefill.dto.js';
import { RecordAnswerService } from './record-answer.service.js';

@Injectable()
export class PrefillService {
  constructor(
    private readonly drafts: DraftService,
    private readonly record: RecordAnswerService,
    private readonly present: AssessmentPresenter,
  ) {}

  async prefill(id: string, { dry_run }: PrefillQuery, expected: ExpectedVersions): Promise<PrefilledAssessmentDto> {
    const locked = await this.drafts.findDraftForChange(id, expected);
    const draft = locked.assessment;
    const { answers, proposals, left_out } = await this.record.prefilled(locked);
    const assessment = isTrue(dry_run) ? draft : await this.drafts.change(locked, { answers });
    const withdrawn = droppedItems(draft.answers, answers);
    return { ...(await this.present.one(assessment)), proposals, left_out, withdrawn };
  }
}
