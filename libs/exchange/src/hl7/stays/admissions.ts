import { Injectable } from '@nestjs/common';
import { Case, CaseRepository, CaseService, openLeaveOf, transferredFrom } from '#care';
import { daysBetween } from '#platform';
import { Twins } from '#record';
import { CaseSteps } from './case-steps.js';
import { casesOfVisit, dispositionsOf, isGoneForGood, isOutpatient, linkedTo, type Stay } from './stay.js';
import { Visits } from './visits.js';

/** A wrong ward is noticed in a case's first days. After that, another ward means that the resident has moved. */
const DAYS_TO_CORRECT_WARD = 7;

/** Admissions and discharges, and their corrections. */
@Injectable()
export class Admissions {
  constructor(
    private readonly steps: CaseSteps,
    private readonly cases: CaseService,
    private readonly rows: CaseRepository,
    private readonly visits: Visits,
    private readonly twins: Twins,
  ) {}

  async admit(stay: Stay): Promise<string | undefined> {
    const { current, encounter, ended, began = stay.day } = stay;
    if (current?.end_date === null) {
      // A registration beside a stay that goes on, as for a consultation, has no say in its case.
      const isBeside = stay.type === 'ADT_A04' && (await this.visits.goingOn(current, encounter)).length > 0;
      return isBeside || isOutpatient(encounter) ? undefined : this.readmit(stay, current);
    }
    // It repeats the admission of a stay that has ended.
    if (current && (ended ?? began < current.end_date)) return undefined;
    const elsewhere = stay.cases.find(
      ({ end_date, organization_id }) => end_date === null && stay.mapped.has(organization_id),
    );
    const { organization_id, name } = stay.place;
    if (!elsewhere || !organization_id || ended || isOutpatient(encounter)) return this.steps.open(stay, began);

    if (began < elsewhere.start_date) {
      stay.warnings.push(
        `The resident has been in another ward since ${elsewhere.start_date}, so this case ends then.`,
      );
      return this.steps.open(stay, began, { end_date: elsewhere.start_date, end_reason: 'transferred' });
    }
    stay.warnings.push(`The resident had an open case in another ward, and was transferred to ${name}.`);
    await this.comeBack(stay, elsewhere, began);
    return this.steps.transfer(elsewhere, organization_id, began, stay.warnings);
  }

  /** The visit's later events have opened no case, or one that begins too late. */
  async admitLate(stay: Stay): Promise<string | undefined> {
    const { encounter, began = stay.day } = stay;
    const { episodeOfCare, status } = encounter;
    if (status === 'cancelled' || status === 'planned') return undefined;
    const [first] = casesOfVisit(stay);
    if (first) return isOutpatient(encounter) ? undefined : this.steps.openBefore(stay, first, began);
    return episodeOfCare ? undefined : this.steps.withLastLeave(stay, await this.admit(stay), began);
  }

  /** The Encounter has an end only if no later event has taken that back. */
  async endLate(stay: Stay): Promise<string | undefined> {
    const { ended, encounter, type, current } = stay;
    if (!ended || encounter.status !== 'finished' || (type === 'ADT_A08' && !current)) return undefined;
    return this.discharge(stay);
  }

  async cancelDischargeLate(stay: Stay): Promise<string | undefined> {
    const { ended, encounter, current } = stay;
    const isDischarged = current !== undefined && current.end_date !== null && current.end_reason !== 'transferred';
    return isDischarged && !ended && encounter.status !== 'cancelled' ? this.cancelDischarge(stay) : undefined;
  }

  async discharge({ current, encounter, place, ended, day, warnings }: Stay): Promise<string | undefined> {
    if (current?.end_reason === 'deceased') return current.id;
    if (!current && place.organization_id)
      warnings.push('The resident has no open case in the ward, so none was closed.');
    // One that a transfer out of the mapped wards has closed stays as it is.
    if (!current || (current.end_date !== null && !place.organization_id)) return undefined;
    const codes = dispositionsOf(encounter);
    const isExpectedBack = codes.length > 0 && !codes.some(isGoneForGood);
    return (await this.cases.update(current.id, { end_date: ended ?? day }, undefined, isExpectedBack)).id;
  }

  async cancelDischarge(stay: Stay): Promise<string | undefined> {
    const { current, place, began, day } = stay;
    if (current && (place.organization_id ?? !place.name)) return this.steps.change(current, { end_date: null });
    return this.steps.open(stay, began ?? day);
  }

  async correct({ current, cases, began, ended, day, place, warnings }: Stay): Promise<string | undefined> {
    if (!current || (!place.organization_id && current.end_date !== null)) return undefined;
    const previous = transferredFrom(current, cases);
    if (began && began !== current.start_date && !previous)
      warnings.push('The case keeps its own start, which is not the day of PV1-44.');
    const end_date = current.end_reason === 'deceased' ? undefined : ended;
    const { organization_id = current.organization_id, name } = place;
    if (organization_id === current.organization_id) return this.steps.change(current, { end_date });

    // The sender has not heard of a transfer that was made here.
    const isBehind = previous?.organization_id === organization_id;
    if (!isBehind && daysBetween(current.start_date, ended ?? day) < DAYS_TO_CORRECT_WARD) {
      warnings.push(`The ward of the case was corrected to ${name}.`);
      return this.steps.change(current, { organization_id, end_date });
    }
    if (isBehind || ended || current.end_date !== null) {
      warnings.push(`The case is in another ward than ${name} since ${current.start_date}, and was not moved.`);
      return this.steps.change(current, { end_date });
    }
    warnings.push(`The update names another ward, so the resident was transferred to ${name}.`);
    return this.steps.transfer(current, organization_id, day, warnings);
  }

  /** A case that was there before the admission stays, and one that has been assessed is closed: nothing is lost. */
  async cancelAdmission({ current, cases, encounter, began, day, warnings }: Stay): Promise<undefined> {
    if (!current) return void warnings.push('The visit has no case, so none was deleted.');
    let first = current;
    for (
      let previous;
      (previous = transferredFrom(first, cases)) && first.start_date >= (began ?? '');
      first = previous
    ) {
      await this.steps.undoTransfer(previous);
      // The admission was itself the transfer, from a case that is none of this visit's.
      if (first.start_date === began && !linkedTo(encounter).includes(previous.id))
        return void (await this.visits.relink(encounter, (ids) => ids.filter((id) => id !== previous?.id)));
    }
    const { id, start_date } = first;
    if (began && start_date < began) return void warnings.push('The case began before this admission, and was left.');
    const isAssessed = (await this.rows.countAssessments([id])).has(id);
    if (!isAssessed) await this.visits.relink(encounter, (ids) => ids.filter((other) => other !== id));
    if (!isAssessed && (await this.twins.referenced('EpisodeOfCare', [id])).size === 0)
      return void (await this.cases.remove(id, undefined));
    warnings.push('The case has assessments or other records, so it was closed rather than deleted.');
    await this.steps.change(first, {
      end_date: [day, start_date, ...(await this.rows.assessmentDays(id))].sort().at(-1),
    });
  }

  /** The visit's case is open already: it was opened by hand, or the resident comes back with no discharge before. */
  private async readmit(stay: Stay, current: Case): Promise<string | undefined> {
    const { place, ended, began = stay.day, day, cases, warnings } = stay;
    if (ended) return this.discharge(stay);
    const arrived = began > current.start_date ? began : day;
    await this.comeBack(stay, current, arrived);
    const { organization_id = current.organization_id } = place;
    // An admission that is sent again names the ward that the resident has left since.
    const isRepeat = transferredFrom(current, cases) !== undefined && arrived <= current.start_date;
    if (organization_id === current.organization_id || isRepeat || arrived < current.start_date) return current.id;
    warnings.push(`The resident had an open case in another ward, and was transferred to ${place.name}.`);
    return this.steps.transfer(current, organization_id, arrived, warnings);
  }

  private async comeBack({ encounter }: Stay, stay: Case, day: string): Promise<void> {
    const away = openLeaveOf(stay);
    if (away && away.start_date <= day && encounter.status !== 'onleave')
      await this.cases.comeBack(stay.id, day, undefined);
  }
}
