import { Injectable } from '@nestjs/common';
import { Case, CaseRepository, transferredTo } from '#care';
import { isJsonObject, objectsIn, type Resource } from '#fhir';
import type { Message } from '#mapper';
import { caller, Clock, currentCall, Forbidden } from '#platform';
import { isLive, residentsOf, resourceOf, Twins, type WriteResult } from '#record';
import { Sender } from '../sender/sender.entity.js';
import { placeOf } from '../wards.js';
import { Admissions } from './admissions.js';
import { LeaveEvents } from './leave-events.js';
import { dayOf, isOutpatient, linkedTo, type Stay, type Step } from './stay.js';
import { TransferEvents } from './transfer-events.js';
import { Visits } from './visits.js';

const ADMISSIONS = ['ADT_A01', 'ADT_A04'];
/** These may delete, and the lock for that comes first. */
const DELETING = ['ADT_A11', 'ADT_A12', 'ADT_A34', 'ADT_A40'];

/** Keeps a resident's cases in step with a sender's ADT events. */
@Injectable()
export class Stays {
  private readonly steps: ReadonlyMap<string, Step>;
  /** What an event still does when a later one has been stored before it. Any other does nothing. */
  private readonly lateSteps: ReadonlyMap<string, Step>;

  constructor(
    private readonly cases: CaseRepository,
    private readonly visits: Visits,
    private readonly twins: Twins,
    private readonly clock: Clock,
    admissions: Admissions,
    transfers: TransferEvents,
    leaves: LeaveEvents,
  ) {
    const byType = (steps: Record<string, Step>): Map<string, Step> =>
      new Map(
        Object.entries(steps).flatMap(([events, step]) =>
          events.split(' ').map((event) => [`ADT_${event}`, step] as const),
        ),
      );
    this.steps = byType({
      'A01 A04': (stay) => admissions.admit(stay),
      A03: (stay) => admissions.discharge(stay),
      A08: (stay) => admissions.correct(stay),
      A11: (stay) => admissions.cancelAdmission(stay),
      A13: (stay) => admissions.cancelDischarge(stay),
      'A02 A06': (stay) => transfers.transfer(stay),
      A12: (stay) => transfers.cancel(stay),
      A21: (stay) => leaves.leave(stay),
      A22: (stay) => leaves.comeBack(stay),
      A52: (stay) => leaves.cancelLeave(stay),
      A53: (stay) => leaves.cancelReturn(stay),
    });
    this.lateSteps = byType({
      'A01 A04': (stay) => admissions.admitLate(stay),
      'A03 A08': (stay) => admissions.endLate(stay),
      A11: async (stay) => (stay.encounter.status === 'cancelled' ? admissions.cancelAdmission(stay) : undefined),
      A13: (stay) => admissions.cancelDischargeLate(stay),
      'A02 A06': (stay) => transfers.transferLate(stay),
      A12: (stay) => transfers.cancelLate(stay),
      A52: (stay) => leaves.cancelLeaveLate(stay),
      A53: async (stay) => (stay.encounter.status === 'onleave' ? leaves.cancelReturnLate(stay) : undefined),
      A21: (stay) => leaves.leaveLate(stay),
      A22: (stay) => leaves.comeBackLate(stay),
    });
  }

  async prepare(header: Message | undefined): Promise<void> {
    if (DELETING.includes(header?.type ?? '')) await this.twins.prepareToDelete();
  }

  /** Gives warnings. */
  async follow(message: Message, sender: Sender, results: WriteResult[]): Promise<string[]> {
    const { type } = message;
    const { row, warnings = [] } = results.find((result) => result.row?.type === 'Encounter') ?? {};
    const [resident_id] = row ? residentsOf(row) : [];
    if (!this.steps.has(type) || !isLive(row) || !resident_id) return [];
    if (!caller().may('case:write'))
      throw new Forbidden("To open and close cases, the sender's client needs case:write.");
    const step = (warnings.some(({ code }) => code === 'conflict') ? this.lateSteps : this.steps).get(type);
    if (!step) return [];

    const encounter = resourceOf(row);
    const header = message.first('MSH');
    const [place = {}, prior = {}] = [3, 6].map((number) =>
      placeOf(message.first('PV1')?.field(number), header, sender),
    );
    const { start, end } = isJsonObject(encounter.period) ? encounter.period : {};
    const event = message.first('EVN');
    const when = (event?.field(6) ?? event?.field(2) ?? header?.field(7))?.text() ?? '';
    const stay: Stay = {
      resident_id,
      encounter,
      type,
      place,
      prior,
      isStillThere: isIn(encounter, message.first('PV1')?.field(3)?.text()),
      began: dayOf(start),
      ended: dayOf(end),
      day: dayOf(when.replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3')) ?? this.clock.today(),
      cases: await this.cases.ofResident({ id: resident_id }),
      mapped: new Set(sender.wards.map(({ organization_id }) => organization_id)),
      current: undefined,
      warnings: [],
    };
    stay.current = (await this.linkedCase(stay)) ?? unlinkedCase(stay);
    if (stay.current && !ADMISSIONS.includes(type) && (await this.isAnothers(stay.current, stay)))
      return type === 'ADT_A08' ? [] : ['The case is also that of another visit that goes on, and was left.'];
    const caseId = await currentCall().needing(['case:write'], () => step(stay));
    if (caseId && caseId !== linkedTo(encounter).at(-1))
      await this.visits.relink(encounter, (linked) => [...linked.filter((id) => id !== caseId), caseId]);
    return stay.warnings;
  }

  /** A transfer that was made here takes the visit along, unless it was another visit's admission that made it. */
  private async linkedCase({ cases, encounter }: Stay): Promise<Case | undefined> {
    let stay = cases.find(({ id }) => id === linkedTo(encounter).at(-1));
    for (let next; stay && (next = transferredTo(stay, cases)); stay = next)
      if ((await this.visits.of(next)).some(({ id }) => id !== encounter.id)) break;
    return stay;
  }

  /**
   * A case that two visits name, as after a merge or a readmission with no discharge, follows the events of either.
   * Only a visit that began on the day of the event or later has taken it over.
   */
  private async isAnothers(current: Case, { cases, encounter, type, ended, day }: Stay): Promise<boolean> {
    if (transferredTo(current, cases)) return true;
    const others = await this.visits.goingOn(current, encounter);
    if (linkedTo(encounter).length === 0 || type === 'ADT_A11') return others.length > 0;
    return others.some(
      (other) => startOf(other) > startOf(encounter) && (dayOf(startOf(other)) ?? '') >= (ended ?? day),
    );
  }
}

/** The display of a location lists its levels, of which the ward is one. */
function isIn({ location }: Resource, ward = ''): boolean {
  const display = objectsIn([objectsIn(location)[0]?.location])[0]?.display;
  return typeof display === 'string' && display.toUpperCase().split(', ').includes(ward.toUpperCase());
}

const startOf = ({ period }: Resource): string =>
  isJsonObject(period) && typeof period.start === 'string' ? period.start : '';

/** A stay may have begun before the feed did, with a case that somebody opened by hand. */
function unlinkedCase({ cases, encounter, type, place, prior, ended, mapped }: Stay): Case | undefined {
  if (type === 'ADT_A11' || type === 'ADT_A08') return undefined;
  const admits = ADMISSIONS.includes(type);
  // An outpatient's visit says nothing of a case that it did not open.
  if (!admits && isOutpatient(encounter)) return undefined;
  // The end of an earlier stay says nothing of a case that began after it. A death has ended the case just now.
  const open = cases.filter(
    ({ end_date, death, start_date }) =>
      (end_date === null || (!admits && death !== null)) && start_date <= (ended ?? start_date),
  );
  const within = (organization: string | undefined): Case | undefined =>
    open.find((one) => one.organization_id === organization);
  if (admits) return within(place.organization_id);
  if (type === 'ADT_A13')
    return within(place.organization_id) ?? cases.findLast((one) => one.organization_id === place.organization_id);
  const [only, another] = open.filter((one) => mapped.has(one.organization_id));
  // A visit to a ward that is not mapped, such as a clinic, must not end the stay in one that is.
  return (
    within(prior.organization_id) ??
    within(place.organization_id) ??
    (another || (place.name && !place.organization_id) ? undefined : only)
  );
}
