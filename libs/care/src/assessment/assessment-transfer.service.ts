import { Injectable } from '@nestjs/common';
import { revised } from '#database';
import { Case } from '../case/case.entity.js';
import { CaseWriter } from '../case/case.writer.js';
import { includesDay } from '../case/period.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentTwin } from './assessment.twin.js';
import { originalIdOf } from './timeline.js';

/** Moves assessments to the next case when their reference date lies in that case and no longer in their own. */
@Injectable()
export class AssessmentTransferService {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly twin: AssessmentTwin,
    cases: CaseWriter,
  ) {
    cases.onContinued((from, to) => this.follow(from, to));
  }

  /** An assessment and its corrections move together, by the date of the one that is in force. */
  async follow(from: Case, to: Case): Promise<void> {
    const all = await this.assessments.ofCase(from.id);
    const counting = all.filter(
      ({ superseded_by, corrects, completed_at }) => !superseded_by && (!corrects || completed_at),
    );
    const moving = new Set(
      counting
        .filter(({ reference_date }) => !includesDay(from, reference_date) && includesDay(to, reference_date))
        .map(originalIdOf),
    );
    for (const assessment of all.filter((one) => moving.has(originalIdOf(one)))) {
      await this.assessments.update(revised(assessment, { case_id: to.id }));
      await this.twin.moveToCase(assessment, to.id);
    }
  }
}
