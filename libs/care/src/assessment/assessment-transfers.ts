import { Injectable } from '@nestjs/common';
import { revised } from '#platform';
import { Case } from '../case/case.entity.js';
import { Transfers } from '../transfer/transfers.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentTwin } from './assessment.twin.js';
import { originalIdOf } from './timeline.js';

/** A transfer takes along the assessments that are dated after it, as they lie in the new case. */
@Injectable()
export class AssessmentTransfers {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly twin: AssessmentTwin,
    transfers: Transfers,
  ) {
    transfers.onTransferred((from, to) => this.follow(from, to));
  }

  /** Corrections stay with what they correct, so the one that counts decides for them all. */
  private async follow(from: Case, to: Case): Promise<void> {
    const all = await this.assessments.ofCase(from.id);
    const counting = all.filter(
      ({ superseded_by, corrects, completed_at }) => !superseded_by && (!corrects || completed_at),
    );
    const moving = new Set(counting.filter(({ reference_date }) => reference_date > to.start_date).map(originalIdOf));
    for (const assessment of all.filter((one) => moving.has(originalIdOf(one)))) {
      await this.assessments.update(revised(assessment, { case_id: to.id }));
      await this.twin.moveToCase(assessment, to.id);
    }
  }
}
