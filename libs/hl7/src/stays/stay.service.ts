import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { CaseRewriteService, type LockedCases } from '#care';
import type { JsonObject } from '#fhir';
import type { Message } from '#mapper';
import { caller, Clock, Conflict, requestContext, Forbidden } from '#platform';
import { isLive, residentsOf, resourceOf, type WriteResult } from '#record';
import { Sender } from '../sender/sender.entity.js';
import { type Outcome, withEvent } from './history.js';
import { hasLinked, isOutdated } from './outdated.js';
import { casesOf, casesOfVisit, staysOf } from './stay-cases.js';
import type { StayEvent } from './stay-event.entity.js';
import { StayEventRepository } from './stay-event.repository.js';
import { eventOf, firstDayOf, isAdmission, resourceIn, triggerOf, type VisitEvent } from './visit-event.js';
import { linkedTo, visitOf, VisitService } from './visit.service.js';

/** A message that has just been stored. */
interface Stored {
  message: Message;
  sender: Sender;
  entries: JsonObject[];
  results: WriteResult[];
  /** Whether the transaction began with the lock that deleting a case needs. */
  mayDelete: boolean;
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

  /** Gives warnings. */
  async follow({ message, sender, entries, results, mayDelete }: Stored): Promise<string[]> {
    const trigger = triggerOf(message);
    const row = results.find((result) => result.row?.type === 'Encounter')?.row;
    const [resident_id] = row ? residentsOf(row) : [];
    if (!trigger || !isLive(row) || !resident_id) return [];
    if (!caller().may('case:write'))
      throw new Forbidden("To open and close cases, the sender's client needs case:write.");

    const stored = resourceOf(row);
    const event = eventOf(trigger, { message, sender, entries, stored, today: this.clock.today() });
    const { client_id } = sender;
    const sheet = await this.rewriter.read(resident_id);
    const all = await this.events.of(resident_id);
    const encounters = await this.visits.of(sheet.cases.map(({ id }) => id));
    const own = all.filter((entry) => entry.client_id === client_id);
    const foreign = all.filter((entry) => entry.client_id !== client_id);
    const isInherited = (id: string): boolean => encounters.has(id) && !hasLinked(own, id);
    const sent = resourceIn(entries, 'Encounter') ?? stored;
    if (isOutdated(event, { sent, stored, own, foreign, isInherited: isInherited(event.visit) }))
      return ['A newer message about the visit says otherwise, so its cases were left.'];

    const earlier = await this.withoutOrphans(own, event, resident_id);
    const followed = new Set([event.visit, ...earlier.map((entry) => entry.event.visit)]);
    // A merge removes the number from the second copy of a visit, whose events then no longer describe its state.
    const isTold = (id: string): boolean => followed.has(id) && encounters.get(id)?.identifier !== undefined;
    const before = staysOf(sheet.outlines, (caseId) =>
      [...encounters].flatMap(([id, encounter]) => (linkedTo(encounter).includes(caseId) ? id : [])),
    );
    const mapped = new Set(sender.wards.map(({ organization_id }) => organization_id));
    const outcome = withEvent(
      {
        stays: [...before.keys()],
        entries: earlier.filter(({ event: { visit } }) => isTold(visit) || !encounters.has(visit)),
        otherVisits: new Map(
          [...encounters].flatMap(([id, one]) => (isTold(id) && !isInherited(id) ? [] : [[id, visitOf(one)]])),
        ),
        mapped,
        diedOn: sheet.diedOn,
      },
      event,
    );
    if (!outcome.change) return [];
    requireAlive(event, outcome, sheet);

    await this.events.insert({ resident_id, client_id, event, change: outcome.change });
    for (const entry of outcome.revised) await this.events.update(entry);
    const after = casesOf(outcome.stays, before, mapped);
    const relink = async (remaining: ReadonlySet<string>): Promise<void> => {
      for (const id of followed) {
        const encounter = encounters.get(id);
        const caseIds = casesOfVisit(id, after, outcome.visits).filter((caseId) => remaining.has(caseId));
        if (!isDeepStrictEqual(caseIds, encounter ? linkedTo(encounter) : []))
          await this.visits.link(id, resident_id, caseIds);
      }
    };
    const remarks = await requestContext().withScopes(['case:write'], () =>
      this.rewriter.rewrite(sheet, [...after.values()].flat(), {
        mayDelete,
        relink,
        withdrawn: cancelledBy(event, earlier),
      }),
    );
    return [...outcome.warnings, ...remarks];
  }

  /** Drops later events whose Encounter is gone. They would not find their stay again, so they must not be undone. */
  private async withoutOrphans(entries: StayEvent[], event: VisitEvent, residentId: string): Promise<StayEvent[]> {
    const later = entries.filter(
      ({ event: { visit, recorded } }) => visit !== event.visit && recorded >= event.recorded,
    );
    const left = await this.visits.stillOf(residentId, [...new Set(later.map((entry) => entry.event.visit))]);
    const orphans = new Set(later.filter((entry) => !left.has(entry.event.visit)));
    return entries.filter((entry) => !orphans.has(entry));
  }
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
function requireAlive(event: VisitEvent, { isLate }: Outcome<StayEvent>, { diedOn }: LockedCases): void {
  if (!diedOn || !event.organization_id) return;
  const isAfterDeath = isAdmission(event)
    ? firstDayOf(event) > diedOn
    : event.trigger === 'A13' && !isLate && event.day >= diedOn;
  if (isAfterDeath)
    throw new Conflict(`The resident had died by ${diedOn}. If that is wrong, correct the resident first.`);
}
