import { Injectable } from '@nestjs/common';
import { Outbox, revised } from '#database';
import { Case } from '../case/case.entity.js';
import { IndicatorStateService } from '../indicator/indicator-state.service.js';
import { sign } from '../signature/signature.js';
import { AssessmentChangeService } from './assessment-change.service.js';
import { Assessment } from './assessment.entity.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentTwin } from './assessment.twin.js';
import { originalIdOf } from './timeline.js';

type Listener = (withdrawn: Assessment[]) => Promise<void>;

/** Takes a completed assessment out of everything that counts it. Its answers stay readable. */
@Injectable()
export class WithdrawalService {
  private readonly listeners: Listener[] = [];

  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly twin: AssessmentTwin,
    private readonly changes: AssessmentChangeService,
    private readonly indicatorStates: IndicatorStateService,
    private readonly outbox: Outbox,
  ) {}

  /** A listener runs in the same transaction, under the resident's lock. */
  onWithdrawn(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** Also withdraws what the assessment corrected, and any draft that corrects it: they are all one assessment. */
  async withdraw(assessment: Assessment, stay: Case, reason: string): Promise<Assessment> {
    const changes = { status: 'withdrawn', withdrawal: sign(reason) } as const;
    const others = (await this.assessments.ofCase(stay.id)).filter(
      (other) => other.id !== assessment.id && originalIdOf(other) === originalIdOf(assessment),
    );
    const withdrawn = revised(assessment, changes);
    const all = [withdrawn, ...others.map((other) => revised(other, changes))];
    for (const one of all) {
      await this.assessments.update(one);
      await this.twin.withdraw(one, stay);
      await this.changes.notify({ assessment: one, before: others.find(({ id }) => id === one.id) ?? assessment });
    }
    const { id, version, resident_id } = withdrawn;
    this.outbox.emit([{ event: 'assessment.withdrawn', id, version, resident_id }]);
    for (const listener of this.listeners) await listener(all);
    await this.indicatorStates.refresh(stay);
    return withdrawn;
  }
}
