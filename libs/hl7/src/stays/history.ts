import { isDeepStrictEqual } from 'node:util';
import { admit, cancelAdmission, cancelDischarge, correct, discharge } from './admissions.js';
import { type Change, changeBetween, isEmpty, undo } from './change.js';
import { cancelLeave, cancelReturn, returnFromLeave, leave } from './leave-events.js';
import { EventContext, type SenderRules, type Step } from './event-context.js';
import { asStored } from './stay-cases.js';
import { copyOf, inOrderOfStart, type Stay } from './stay.js';
import { cancelTransfer, transfer } from './transfer-events.js';
import { isAdmission, type Trigger, type VisitEvent } from './visit-event.js';
import { UNKNOWN_VISIT, type Visit, visitAfter } from './visit.js';

const STEPS: Record<Trigger, Step> = {
  A01: admit,
  A04: admit,
  A02: transfer,
  A06: transfer,
  A03: discharge,
  A08: correct,
  A11: cancelAdmission,
  A12: cancelTransfer,
  A13: cancelDischarge,
  A21: leave,
  A22: returnFromLeave,
  A52: cancelLeave,
  A53: cancelReturn,
};

export interface Entry {
  event: VisitEvent;
  change: Change;
}

/** A resident's stays, and the events of one sender that have shaped them. */
export interface History<E extends Entry = Entry> extends SenderRules {
  stays: Stay[];
  /** The events, in the order of their arrival. */
  entries: E[];
  /** The visits that had stays before any of the events, such as those that came through another door. */
  otherVisits: ReadonlyMap<string, Visit>;
}

interface Outcome<E extends Entry> {
  stays: Stay[];
  visits: ReadonlyMap<string, Visit>;
  /** What the event did. It is absent for a repeat, which need not be stored. */
  change?: Change;
  /** The later events whose effect has changed. */
  revised: E[];
  isLate: boolean;
  warnings: string[];
}

const byRecording = (a: VisitEvent, b: VisitEvent): number =>
  a.recorded - b.recorded || a.sent.localeCompare(b.sent) || a.day.localeCompare(b.day);

/**
 * Returns the stays as they would be if the events had arrived in the order of their recording. Later events are
 * undone, and applied again after this one. An event that a person has since overruled is left as it is.
 */
export function withEvent<E extends Entry>(history: History<E>, event: VisitEvent): Outcome<E> {
  const entries = history.entries.toSorted((a, b) => byRecording(a.event, b.event));
  const earlier = entries.filter((entry) => byRecording(entry.event, event) <= 0);
  const later = entries.slice(earlier.length);
  const isLate = later.length > 0;
  const visits = new Map(history.otherVisits);
  const remember = (one: VisitEvent): void =>
    void visits.set(one.visit, visitAfter(visits.get(one.visit) ?? UNKNOWN_VISIT, one));
  const apply = (stays: Stay[], one: VisitEvent): Result => resultOf(one, stays, visits, history);

  for (const entry of earlier) remember(entry.event);
  if (isDeepStrictEqual(earlier.at(-1)?.event, event)) {
    for (const entry of later) remember(entry.event);
    return { stays: history.stays, visits, revised: [], isLate, warnings: [] };
  }

  // The state of the visit before each event is kept, as the events are undone in reverse.
  const visitsBefore = later.map((entry) => {
    const found = visits.get(entry.event.visit);
    remember(entry.event);
    return found;
  });
  let { stays } = history;
  const overruled = new Set<E>();
  for (const entry of later.toReversed()) {
    visits.set(entry.event.visit, visitsBefore.pop() ?? UNKNOWN_VISIT);
    const undone = undo(stays, entry.change);
    // If applying the event again would not give the current stays, someone has edited them since.
    if (undone && isEmpty(changeBetween(stays, apply(undone, entry.event).stays))) stays = undone;
    else overruled.add(entry);
  }

  const own = apply(stays, event);
  stays = own.stays;
  remember(event);
  const revised: E[] = [];
  for (const entry of later) {
    const again = overruled.has(entry) ? { stays, change: entry.change } : apply(stays, entry.event);
    if (!isDeepStrictEqual(again.change, entry.change)) revised.push({ ...entry, change: again.change });
    stays = again.stays;
    remember(entry.event);
  }
  return { stays, visits, change: own.change, revised, isLate, warnings: own.warnings };
}

interface Result {
  stays: Stay[];
  change: Change;
  warnings: string[];
}

function resultOf(event: VisitEvent, before: Stay[], visits: ReadonlyMap<string, Visit>, rules: SenderRules): Result {
  const context = new EventContext(event, before.map(copyOf), visits, rules);
  if (!context.stay || isAdmission(event) || !context.isTakenOver(context.stay)) STEPS[event.trigger](context);
  else if (event.trigger !== 'A08') context.warn('The case is also that of another visit that goes on, and was left.');
  const stays = inOrderOfStart(context.stays.map((stay) => (stay.moves.length > 1 ? asStored(stay) : stay)));
  return { stays, change: changeBetween(before, stays), warnings: context.warnings };
}
