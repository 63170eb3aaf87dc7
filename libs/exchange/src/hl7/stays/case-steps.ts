import { Injectable } from '@nestjs/common';
import {
  Case,
  CaseService,
  CreateCaseDto,
  ResidentRepository,
  splitLeaves,
  transferredFrom,
  transferredTo,
  TransferService,
  UpdateCaseDto,
} from '#care';
import type { Resource } from '#fhir';
import { daysBetween, isDay } from '#platform';
import { dispositionsOf, isGoneForGood, lastDayOf, mayBeCancelled, type Stay } from './stay.js';
import { Visits } from './visits.js';

/** CMS counts a return within 30 days of a discharge with return anticipated as a reentry, not as a new admission. */
const MAX_DAYS_AWAY = 30;

/** The changes to cases that the events share. They go through the services of `/v2`, and so obey its rules. */
@Injectable()
export class CaseSteps {
  constructor(
    private readonly cases: CaseService,
    private readonly transfers: TransferService,
    private readonly residents: ResidentRepository,
    private readonly visits: Visits,
  ) {}

  async open(
    stay: Stay,
    start_date: string,
    end: Pick<CreateCaseDto, 'end_date' | 'end_reason'> = {},
  ): Promise<string | undefined> {
    const { resident_id, place, ended, cases, warnings } = stay;
    const { organization_id } = place;
    if (!organization_id) {
      warnings.push(
        `${place.name ? `The ward ${place.name} is not mapped to an organization` : 'PV1-3 names no ward'}, so no case was opened.`,
      );
      return undefined;
    }
    const { deceased_date: died } = await this.residents.holderOf(stay);
    const end_date = end.end_date ?? ended;
    // The news of the death may have come before that of the admission.
    const endsInDeath = died && isDay(died) && start_date <= died && died <= (end_date ?? died);
    const opened = await this.cases.create({
      resident_id,
      organization_id,
      start_date,
      end_date: endsInDeath ? died : end_date,
      end_reason: endsInDeath ? 'deceased' : end.end_reason,
      previous_case_id: (await this.returnsTo(stay, start_date))?.id,
    });
    const other = opened.end_date === null && cases.find((one) => one.end_date === null);
    if (other) warnings.push(`The resident also has the open case ${other.id}, in another organization.`);
    return opened.id;
  }

  /** Gives a visit the part of its stay that came before its first case. */
  async openBefore(stay: Stay, first: Case, day: string): Promise<undefined> {
    const { place, cases, encounter } = stay;
    if (day >= first.start_date || !place.organization_id || transferredFrom(first, cases)) return;
    // Another case has those days already, as one that was opened by hand may.
    if (
      cases.some(
        (one) => one !== first && one.start_date < first.start_date && (one.end_date ?? first.start_date) > day,
      )
    )
      return;
    if (place.organization_id === first.organization_id) return void (await this.change(first, { start_date: day }));
    await this.change(first, { previous_case_id: null });
    const others = cases.filter((one) => one !== first);
    const id = await this.open({ ...stay, cases: others }, day, {
      end_date: first.start_date,
      end_reason: 'transferred',
    });
    if (!id) return;
    await this.change(first, { previous_case_id: id });
    await this.visits.relink(encounter, (ids) => [id, ...ids]);
  }

  /** Puts a transfer into a case that has ended. It is refused if an assessment would be left outside. */
  async divide(
    { cases, encounter }: Stay,
    whole: Case,
    organization_id: string,
    day: string,
    from = whole.organization_id,
  ): Promise<undefined> {
    const { resident_id, end_date, end_reason } = whole;
    const later = transferredTo(whole, cases) ?? cases.find(({ previous_case_id }) => previous_case_id === whole.id);
    const { before, after } = splitLeaves(whole.leaves, day);
    if (later) await this.change(later, { previous_case_id: null });
    await this.change(whole, { organization_id: from, end_date: day, end_reason: 'transferred', leaves: before });
    const { id } = await this.cases.create({
      resident_id,
      organization_id,
      start_date: day,
      end_date,
      end_reason,
      previous_case_id: whole.id,
      leaves: after,
    });
    if (later) await this.change(later, { previous_case_id: id });
    await this.visits.relink(encounter, (ids) => ids.flatMap((one) => (one === whole.id ? [one, id] : one)));
  }

  /** Gives a case that a late event has opened the leave that came before it. */
  async withLastLeave(
    { encounter, current }: Stay,
    id: string | undefined,
    start: string,
  ): Promise<string | undefined> {
    const [left, back] = ['leave', 'return'].map((kind) => lastDayOf(encounter, kind));
    if (!id || !left || left < start || current || mayBeCancelled({ encounter, day: left }, 'leave')) return id;
    const isBack = back !== undefined && back >= left && encounter.status !== 'onleave';
    await this.cases.update(id, { leaves: [{ start_date: left, end_date: isBack ? back : null }] }, undefined);
    return id;
  }

  link(encounter: Resource, caseId: string): Promise<void> {
    return this.visits.relink(encounter, (ids) => [...ids, caseId]);
  }

  async change({ id }: Case, changes: UpdateCaseDto): Promise<string> {
    return (await this.cases.update(id, changes, undefined)).id;
  }

  /** Gives the id of the next case. */
  async transfer({ id }: Pick<Case, 'id'>, organization_id: string, date: string, warnings: string[]): Promise<string> {
    const { body } = await this.transfers.transfer(id, { organization_id, date }, undefined);
    if (body.transfer_offer)
      warnings.push('The sender may not write in the new ward, so the transfer was offered to it.');
    return body.id;
  }

  /** @param stay The case that the transfer ended. */
  async undoTransfer({ id }: Case): Promise<string> {
    return (await this.transfers.undo(id, 'Cancelled by the sender', undefined)).id;
  }

  /** The case that a resident comes back to, as from hospital. A sender who does not say where they went is taken to mean that. */
  private async returnsTo({ cases, mapped }: Stay, day: string): Promise<Case | undefined> {
    const last = cases
      .filter(({ organization_id, end_date }) => mapped.has(organization_id) && end_date !== null && end_date <= day)
      .toSorted((a, b) => String(a.end_date).localeCompare(String(b.end_date)))
      .at(-1);
    if (!last?.end_date || daysBetween(last.end_date, day) > MAX_DAYS_AWAY) return undefined;
    if (cases.some(({ previous_case_id }) => previous_case_id === last.id)) return undefined;
    return (await this.visits.of(last)).flatMap(dispositionsOf).some(isGoneForGood) ? undefined : last;
  }
}
