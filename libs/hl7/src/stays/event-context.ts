import { daysBetween } from '#platform';
import { addMove, addVisit, lastEndedBy, lastMoveOf, lastsOver, moveBy, setEnd, startOf, type Stay } from './stay.js';
import { dayOf, firstDayOf, isAdmission, type VisitEvent } from './visit-event.js';
import { UNKNOWN_VISIT, type Visit } from './visit.js';

/** CMS counts a return within 30 days of a discharge with return anticipated as a reentry, not as a new admission. */
const MAX_DAYS_AWAY = 30;

/** The facts that apply to all of a resident's events from one sender. */
export interface SenderRules {
  /** The organizations of the sender's wards. */
  mapped: ReadonlySet<string>;
  diedOn?: string;
}

/** Applies an event by changing the context's stays. */
export type Step = (context: EventContext) => void;

/** One event, with the resident's stays and visits at that point. */
export class EventContext {
  readonly warnings: string[] = [];
  readonly visit: Visit;
  /** The stay that the event is about. */
  readonly stay: Stay | undefined;

  /** @param stays The stays, in the order of their start. */
  constructor(
    readonly event: VisitEvent,
    readonly stays: Stay[],
    private readonly visits: ReadonlyMap<string, Visit>,
    readonly rules: SenderRules,
  ) {
    this.visit = visits.get(event.visit) ?? UNKNOWN_VISIT;
    this.stay = stays.findLast((stay) => this.isOwn(stay)) ?? this.adoptable();
  }

  warn(text: string): void {
    this.warnings.push(text);
  }

  isOwn(stay: Stay): boolean {
    return stay.visits.includes(this.event.visit);
  }

  isMapped(stay: Stay): boolean {
    return this.rules.mapped.has(lastMoveOf(stay).organization_id);
  }

  /** Whether the stay's admission was cancelled, and the stay was kept only because it has records. */
  isLeftOver(stay: Stay): boolean {
    const beganIt = ({ isCancelled, began }: Visit): boolean => !!isCancelled && dayOf(began ?? '') === startOf(stay);
    return stay.visits.length === 0 && [...this.visits.values()].some(beganIt);
  }

  /** A stay may have other inpatient visits than the event's, as after a merge or a readmission with no discharge. */
  otherVisits({ visits }: Stay): Visit[] {
    return visits
      .flatMap((id) => (id === this.event.visit ? [] : (this.visits.get(id) ?? [])))
      .filter(({ isOutpatient }) => !isOutpatient);
  }

  /** A stay follows the events of any of its visits, until a later one takes it over. */
  isTakenOver(stay: Stay): boolean {
    const { ended, day, began } = this.event;
    const others = this.otherVisits(stay);
    if (!this.isOwn(stay)) return others.some(({ isOver }) => !isOver);
    return others.some((other) => {
      if (other.began === null || other.began <= (this.visit.began ?? began ?? '')) return false;
      return cameByTransfer(stay, other) || (!other.isOver && dayOf(other.began) >= (ended ?? day));
    });
  }

  /** Begins a stay of the event's visit in the event's ward. */
  open(day: string, ended: string | null): Stay | undefined {
    const { organization_id, ward, visit } = this.event;
    if (!organization_id) {
      const cause = ward ? `The ward ${ward} is not mapped to an organization` : 'PV1-3 names no ward';
      return void this.warn(`${cause}, so no case was opened.`);
    }
    const previous = this.returnedFrom(day);
    const hadLeft = previous && !this.isOwn(previous) && this.otherVisits(previous).some(({ isOver }) => isOver);
    if (hadLeft && previous.end_date === day) previous.end_reason = 'discharged';
    // Cases that a transfer links are one stay, so a day in a ward that is not mapped does not divide it.
    const stay: Stay =
      previous?.end_reason === 'transferred' && previous.end_date === day
        ? previous
        : {
            moves: [{ day, organization_id }],
            end_date: null,
            end_reason: null,
            leaves: [],
            carriesOn: previous !== undefined,
            visits: [],
          };
    if (stay !== previous) this.stays.push(stay);
    addMove(stay, day, organization_id);
    setEnd(stay, ended, 'discharged');
    addVisit(stay, visit);
    return stay;
  }

  /** Finds the stay that the resident returns to, as from hospital. A discharge with no destination counts as such. */
  private returnedFrom(day: string): Stay | undefined {
    const mapped = this.stays.filter((stay) => this.isMapped(stay));
    const last = lastEndedBy(day, mapped);
    const ended = last?.end_date;
    if (!ended || daysBetween(ended, day) > MAX_DAYS_AWAY) return undefined;
    if (this.stays.some((stay) => stay !== last && stay.carriesOn && startOf(stay) >= ended)) return undefined;
    return last.visits.some((id) => this.visits.get(id)?.isGoneForGood) ? undefined : last;
  }

  /** A stay may have begun before the feed did, with a case that somebody opened by hand. */
  private adoptable(): Stay | undefined {
    const { event, stays } = this;
    const { trigger, organization_id, prior_organization_id, ward, ended } = event;
    if (trigger === 'A11' || trigger === 'A08') return undefined;
    // The end of an earlier stay says nothing of one that began after it.
    const open = stays.filter((stay) => stay.end_date === null && startOf(stay) <= (ended ?? startOf(stay)));
    const within = (id: string | null): Stay | undefined =>
      open.find((stay) => lastMoveOf(stay).organization_id === id);
    const wasIn = (day: string): Stay | undefined =>
      stays.findLast(
        (stay) =>
          lastsOver(stay, day) && stay.end_date !== day && moveBy(stay, day).organization_id === organization_id,
      );
    if (isAdmission(event)) return within(organization_id) ?? wasIn(firstDayOf(event));
    // An outpatient's visit says nothing of a case that it did not open.
    if (event.isOutpatient) return undefined;
    if (trigger === 'A13') {
      const last = stays.findLast((stay) => lastMoveOf(stay).organization_id === organization_id);
      return within(organization_id) ?? (last && this.otherVisits(last).length === 0 ? last : undefined);
    }
    const [only, another] = open.filter((stay) => this.isMapped(stay));
    // A visit to a ward that is not mapped, such as a clinic, must not end the stay in one that is.
    const isInDoubt = another !== undefined || (ward !== null && !organization_id);
    return (
      within(prior_organization_id) ??
      within(organization_id) ??
      (trigger === 'A03' ? undefined : wasIn(event.day)) ??
      (isInDoubt ? undefined : only)
    );
  }
}

/** Whether the visit's admission moved a resident who was in another ward already. */
export const cameByTransfer = ({ moves }: Stay, { began }: Visit): boolean =>
  began !== null && moves.slice(1).some(({ day }) => day === dayOf(began));
