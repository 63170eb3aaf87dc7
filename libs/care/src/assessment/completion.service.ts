import { Injectable } from '@nestjs/common';
import { nextVersion, Outbox } from '#database';
import { caller, Clock, Conflict, type FieldError, summarize } from '#platform';
import type { Case } from '../case/case.entity.js';
import { IndicatorStateService } from '../indicator/indicator-state.service.js';
import { AssessmentChangeService } from './assessment-change.service.js';
import type { Assessment } from './assessment.entity.js';
import { AssessmentRepository } from './assessment.repository.js';
import { AssessmentTwin } from './assessment.twin.js';
import type { Evaluation } from './form/evaluation.js';

type Listener = (completed: Assessment) => Promise<void>;

/** The checks and the effects of completing an assessment, for both `/v2` and FHIR. */
@Injectable()
export class CompletionService {
  private readonly listeners: Listener[] = [];

  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly twin: AssessmentTwin,
    private readonly changes: AssessmentChangeService,
    private readonly indicatorStates: IndicatorStateService,
    private readonly outbox: Outbox,
    private readonly clock: Clock,
  ) {}

  /** A listener runs in the same transaction, under the resident's lock. */
  onCompleted(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** Lists what keeps a draft from being completed. A mistyped future year would hold its case open for good. */
  obstacles({ reference_date }: Assessment, evaluation: Evaluation, today = this.clock.today()): FieldError[] {
    const isFuture = reference_date > today;
    return [...(isFuture ? [{ field: 'reference_date', message: 'is in the future' }] : []), ...evaluation.obstacles];
  }

  /**
   * Returns the fields that make a draft completed.
   * @param unsupported The items whose prefilled answers the record no longer gives.
   * @param today Today's date where the assessment was made, if that is another time zone.
   */
  sign(draft: Assessment, evaluation: Evaluation, unsupported: string[] = [], today?: string): Partial<Assessment> {
    const message = 'was prefilled, and the record no longer gives it: prefill again, or answer it yourself';
    const errors = [
      ...this.obstacles(draft, evaluation, today),
      ...unsupported.map((item) => ({ field: `answers.${item}`, message })),
    ];
    if (errors.length > 0)
      throw new Conflict(`The assessment cannot be completed yet: ${summarize(errors)}`, { errors });
    return {
      status: 'completed',
      scales: evaluation.scales(),
      completed_at: Date.now(),
      completed_by_user: caller().userId,
      completed_by_client: caller().clientId,
    };
  }

  /** Call this once the completed row is stored. */
  async followUp(completed: Assessment, stay: Case): Promise<void> {
    const { id, version, resident_id } = completed;
    this.outbox.emit([{ event: 'assessment.completed', id, version, resident_id }]);
    await this.twin.putScores(completed, stay);
    if (completed.corrects) {
      const before = await this.assessments.inForce(completed.corrects);
      const superseded = { ...nextVersion(before), superseded_by: completed.id };
      await this.assessments.update(superseded);
      await this.twin.withdraw(superseded, stay);
      await this.changes.notify({ assessment: superseded, before });
    }
    for (const listener of this.listeners) await listener(completed);
    await this.indicatorStates.refresh(stay);
  }
}
