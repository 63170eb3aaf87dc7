import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { CaseRewriteService, type LockedCases } from '#care';
import type { JsonObject, Resource } from '#fhir';
import type { Message } from '#mapper';
import { caller, Clock, Conflict, requestContext, Forbidden } from '#platform';
import { isLive, residentsOf, resourceOf, type WriteResult } from '#record';
import { Sender } from '../sender/sender.entity.js';
import { type History, withEvent } from './history.js';
import { hasLinked, isOutdated } from './outdated.js';
import { casesOf, casesOfVisit, staysOf } from './stay-cases.js';
import type { StayEvent } from './stay-event.entity.js';
import { StayEventRepository } from './stay-event.repository.js';
import type { Stay } from './stay.js';
import { eventOf, firstDayOf, isAdmission, resourceIn, triggerOf, type VisitEvent } from './visit-event.js';
import { linkedTo, visitOf, VisitService } from './visit.service.js';

/** A message that has just been stored. */
interface StoredMessage {
  message: Message;
  sender: Sender;
  entries: JsonObject[];
  results: WriteResult[];
  /** Whether the transaction began with the lock that deleting a case needs. */
  mayDelete: boolean;
}

/** What is known of a resident when an event arrives. */
interface ResidentState {
  residentId: string;
  locked: LockedCases;
  /** The Encounters that name one of the cases, by id. */
  encounters: Map<string, Resource>;
  /** The sender's earlier events that can still be undone. */
  earlier: StayEvent[];
  /** Whether a visit had cases before the sender's first event. */
  isInherited: (visit: string) => boolean;
}

/** Keeps a resident's cases in step with a sender's ADT events. */
@Injectable()
export class StayService {
  constructor(
    private readonly events: StayEventRepository,
    private readonly rewriter: CaseRewriteService,
    private readonly visits: VisitService,
    private readonly clock: Clock,
  ) {}

  /** Applies a message's ADT event to its resident's cases, and returns warnings. */
  async updateCases({ message, sender, entries, results, mayDelete }: StoredMessage): Promise<string[]> {
    const trigger = triggerOf(message);
    const row = results.find((result) => result.row?.type === 'Encounter')?.row;
    const [resident_id] = row ? residentsOf(row) : [];
    if (!trigger || !isLive(row) || !resident_id) return [];
    if (!caller().may('case:write'))
      throw new Forbidden("To open and close cases, the sender's client needs case:write.");

    const stored = resourceOf(row);
    const event = eventOf(trigger, { message, sender, entries, stored, today: this.clock.today() });
    const { client_id } = sender;
    const locked = await this.rewriter.read(resident_id);
    const all = await this.events.of(resident_id);
    const encounters = await this.visits.of(locked.cases.map(({ id }) => id));
    const own = all.filter((entry) => entry.client_id === client_id);
    const foreign = all.filter((entry) => entry.client_id !== client_id);
    const isInherited = (id: string): boolean => encounters.has(id) && !hasLinked(own, id);
    const sent = resourceIn(entries, 'Encounter') ?? stored;
    if (isOutdated(event, { sent, stored, own, foreign, isInherited: isInherited(event.visit) }))
      return ['A newer message about the visit says otherwise, so its cases were left.'];

    const earlier = await this.withoutOrphans(own, event, resident_id);
    return this.apply(event, sender, { residentId: resident_id, locked, encounters, earlier, isInherited }, mayDelete);
  }

  private async apply(event: VisitEvent, sender: Sender, state: ResidentState, mayDelete: boolean): Promise<string[]> {
    const { residentId, locked, encounters, earlier } = state;
    const before = staysOf(locked.outlines, (caseId) =>
      [...encounters].flatMap(([id, encounter]) => (linkedTo(encounter).includes(caseId) ? id : [])),
    );
    const followed = new Set([event.visit, ...earlier.map((entry) => entry.event.visit)]);
    const history = historyOf([...before.keys()], followed, sender, state);
    const { change, revised, stays, visits, isLate, warnings } = withEvent(history, event);
    if (!change) return [];
    requireAlive(event, isLate, locked);

    await this.events.insert({ resident_id: residentId, client_id: sender.client_id, event, change });
    for (const entry of revised) await this.events.update(entry);
    const after = casesOf(stays, before, history.mapped);
    const relink = async (remaining: ReadonlySet<string>): Promise<void> => {
      for (const id of followed) {
        const encounter = encounters.get(id);
        const caseIds = casesOfVisit(id, after, visits).filter((caseId) => remaining.has(caseId));
        if (!isDeepStrictEqual(caseIds, encounter ? linkedTo(encounter) : []))
          await this.visits.link(id, residentId, caseIds);
      }
    };
    const options = { mayDelete, relink, withdrawn: cancelledBy(event, earlier) };
    const remarks = await requestContext().withScopes(['case:write'], () =>
      this.rewriter.rewrite(locked, [...after.values()].flat(), options),
    );
    return [...warnings, ...remarks];
  }

  /** Drops later events whose Encounter is gone. They would not find their stay again, so they must not be undone. */
  private async withoutOrphans(entries: StayEvent[], event: VisitEvent, residentId: string): Promise<StayEvent[]> {
    const later = entries.filter(
      ({ event: { visit, recorded } }) => visit !== event.visit && recorded >= event.recorded,
    );
    const left = await this.visits.ofResident(residentId, [...new Set(later.map((entry) => entry.event.visit))]);
    const orphans = new Set(later.filter((entry) => !left.has(entry.event.visit)));
    return entries.filter((entry) => !orphans.has(entry));
  }
}

/** @param followed The visits that the sender's events are about. */
function historyOf(stays: Stay[], followed: Set<string>, { wards }: Sender, state: ResidentState): History<StayEvent> {
  const { locked, encounters, earlier, isInherited } = state;
  // A merge removes the number from the second copy of a visit, whose events then no longer describe its state.
  const hasEvents = (id: string): boolean => followed.has(id) && encounters.get(id)?.identifier !== undefined;
  const others = [...encounters].filter(([id]) => !hasEvents(id) || isInherited(id));
  return {
    stays,
    entries: earlier.filter(({ event: { visit } }) => hasEvents(visit) || !encounters.has(visit)),
    otherVisits: new Map(others.map(([id, encounter]) => [id, visitOf(encounter)])),
    mapped: new Set(wards.map(({ organization_id }) => organization_id)),
    diedOn: locked.diedOn,
  };
}

/** The transfer that an A12 cancels, unless the visit has a later one. */
function cancelledBy(event: VisitEvent, entries: StayEvent[]): { organization_id: string; date: string } | undefined {
  if (event.trigger !== 'A12') return undefined;
  const last = entries
    .map((entry) => entry.event)
    .filter(({ visit, trigger }) => visit === event.visit && (trigger === 'A02' || trigger === 'A06'))
    .toSorted((a, b) => a.recorded - b.recorded)
    .at(-1);
  if (!last?.organization_id || last.recorded > event.recorded) return undefined;
  return { organization_id: last.organization_id, date: last.day };
}

/** Stays are computed without the death, so an event after it must be refused here. */
function requireAlive(event: VisitEvent, isLate: boolean, { diedOn }: LockedCases): void {
  if (!diedOn || !event.organization_id) return;
  const isAfterDeath = isAdmission(event)
    ? firstDayOf(event) > diedOn
    : event.trigger === 'A13' && !isLate && event.day >= diedOn;
  if (isAfterDeath)
    throw new Conflict(`The resident had died by ${diedOn}. If that is wrong, correct the resident first.`);
}
