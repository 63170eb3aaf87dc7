import { Injectable } from '@nestjs/common';
import { type ExpectedVersions, requireVersion } from '#database';
import { addDays, Clock, Conflict, type FieldError, Invalid, NotFound } from '#platform';
import { ReachRepository } from '../reach/reach.repository.js';
import { requireCovered } from '../reach/require-covered.js';
import { Case } from './case.entity.js';
import { CaseRepository } from './case.repository.js';
import { errorsInLeaves } from './leaves.js';
import { describePeriod, includesDay, overlap } from './period.js';
import { transferredTo } from './succession.js';

/** Cases are limited, as one response holds all of a resident's cases. */
const MAX_CASES = 1000;

/** What must hold of a case, whichever route opens or changes it. */
@Injectable()
export class CaseRules {
  constructor(
    private readonly cases: CaseRepository,
    private readonly reach: ReachRepository,
    private readonly clock: Clock,
  ) {}

  /** Locks the case's resident, and checks that the caller may change the case. */
  async findForChange(id: string, expected: ExpectedVersions): Promise<Case> {
    await this.reach.lockTree('shared');
    const stay = await this.cases.findLocked(id);
    if (!stay) throw NotFound.of('case', id);
    await this.requireCovered(stay);
    requireVersion(stay, expected);
    return stay;
  }

  async requireCovered({ organization_id }: Case): Promise<void> {
    requireCovered(await this.reach.coverageOf('case:write'), organization_id);
  }

  /** A leave, a return or a transfer takes effect at once. A sender in another time zone may be a day ahead. */
  requireNotFuture(date: string): void {
    if (date > addDays(this.clock.today(), 1))
      throw Conflict.field('date', 'is in the future: record it once it has happened');
  }

  async requireValid(stay: Case): Promise<void> {
    const errors = await this.errorsIn(stay);
    if (errors.length > 0) throw new Invalid(errors);
  }

  /** Validates the case without regard to the resident's other cases. */
  async errorsIn(stay: Case): Promise<FieldError[]> {
    const { organization_id, start_date, end_date, end_reason } = stay;
    const errors: FieldError[] = [];
    if (!(await this.reach.hold(organization_id)))
      errors.push({ field: 'organization_id', message: 'names no organization' });
    if (end_date !== null && end_date < start_date)
      errors.push({ field: 'end_date', message: 'must not be before start_date' });
    else errors.push(...errorsInLeaves(stay));
    if (end_date === null && end_reason !== null) errors.push({ field: 'end_reason', message: 'needs an end_date' });
    return errors;
  }

  async requireAssessmentsWithin(stay: Case, withDrafts: boolean): Promise<void> {
    const days = await this.cases.assessmentDays(stay.id, withDrafts);
    const outside = days.find((day) => !includesDay(stay, day));
    if (outside) throw new Conflict(`The case has an assessment of ${outside}, which these dates would leave outside.`);
  }

  /** Checks the case against the resident's other cases. */
  async requireNoConflict(stay: Case, before?: Case): Promise<void> {
    const others = (await this.cases.ofResident({ id: stay.resident_id })).filter(({ id }) => id !== stay.id);
    if (others.length >= MAX_CASES) throw new Conflict(`A resident has at most ${MAX_CASES} cases.`);
    const clash = others.find((other) => other.organization_id === stay.organization_id && overlap(other, stay));
    if (clash) {
      throw new Conflict(
        `It would overlap the resident's case ${clash.id} in that organization, ${describePeriod(clash)}.`,
      );
    }

    const previous = others.find(({ id }) => id === stay.previous_case_id);
    const isNewLink = stay.previous_case_id !== null && stay.previous_case_id !== before?.previous_case_id;
    const isMovedBack = previous !== undefined && stay.start_date !== before?.start_date;
    if ((isNewLink || isMovedBack) && !(previous && endsBefore(previous, stay)))
      throw Invalid.field('previous_case_id', 'must name a case of the resident that had ended by start_date');
    const next = others.find(({ previous_case_id }) => previous_case_id === stay.id);
    if (!next || !before || stay.end_date === before.end_date) return;
    if (transferredTo(before, [next]))
      throw new Conflict(
        `A transfer ended the case. To move it, change start_date of ${next.id}. To take it back, POST /v2/case/${stay.id}/transfer/undo.`,
      );
    if (!endsBefore(stay, next))
      throw new Conflict(`The case goes on as ${next.id} from ${next.start_date}, so it cannot last longer.`);
  }
}

const endsBefore = ({ end_date }: Case, { start_date }: Case): boolean => end_date !== null && end_date <= start_date;
