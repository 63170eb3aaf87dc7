import { Injectable } from '@nestjs/common';
import { addDays, auditContext, Clock, Conflict, Invalid } from '#platform';
import { isOpenOn } from '../reach/reach-conditions.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { refuse } from '../reach/require-covered.js';
import type { Resident } from '../resident/resident.entity.js';
import type { Case } from './case.entity.js';
import { CaseRepository } from './case.repository.js';
import { laterEnd, overlap } from './period.js';

/** For this long, a ward that shared a resident with another can take back its discharge. */
const CORRECTION_DAYS = 30;

/** What a ward may do with its cases of a former resident. An open case gives it the whole record again. */
@Injectable()
export class ReadmissionRules {
  constructor(
    private readonly cases: CaseRepository,
    private readonly reach: ReachRepository,
    private readonly clock: Clock,
  ) {}

  /** Call this before storing the case, if the caller does not reach the resident. */
  async check(stay: Case, resident: Resident, before?: Case): Promise<void> {
    const covers = await this.reach.coverageOf('case:write');
    const elsewhere = (await this.cases.ofResident(resident)).filter(({ organization_id }) => !covers(organization_id));
    // A case takes over the active plans of the one that it carries on.
    if (stay.previous_case_id !== before?.previous_case_id && elsewhere.some(({ id }) => id === stay.previous_case_id))
      throw Invalid.field('previous_case_id', 'must name a case in your organizations');
    if (stay.end_reason === 'deceased' && before?.end_reason !== 'deceased')
      refuse('Only a ward in which the resident has an open case can record a death.');
    const endsLater = before ? laterEnd(stay.end_date, before.end_date) !== before.end_date : true;
    if (resident.deceased && endsLater)
      throw new Conflict('The resident is recorded as deceased. If that is wrong, correct the resident first.');

    const today = this.clock.today();
    const isOpen = isOpenOn(stay, today);
    const isRecent = (before?.end_date ?? '') >= addDays(today, -CORRECTION_DAYS);
    const standsInTheWay = (other: Case): boolean => {
      if (before && overlap(other, before) && (isRecent || !isOpen)) return false;
      return overlap(other, stay) || (isOpen && (other.end_date === null || other.end_date > today));
    };
    if (elsewhere.some(standsInTheWay))
      refuse(
        'Another organization cares for the resident in that time. Ask it for a transfer, or someone who reaches both.',
      );
    if (isOpen) auditContext().alert = 'readmission';
  }
}
