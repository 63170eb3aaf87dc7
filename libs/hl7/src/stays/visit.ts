import { isAdmission, type VisitEvent, type VisitFacts } from './visit-event.js';

/** What a visit's events have said so far. */
export interface Visit extends VisitFacts {
  isAdmitted: boolean;
  isOver: boolean;
  isCancelled?: boolean;
  /** The organization that its last admission or transfer named. It is absent before any. */
  placedIn?: string | null;
  /** The day on which its last leave began. */
  leftOn?: string;
  /** The days on which the resident came back from a leave. */
  returns: string[];
}

export const UNKNOWN_VISIT: Visit = {
  began: null,
  ended: null,
  isOutpatient: false,
  isGoneForGood: false,
  isAdmitted: false,
  isOver: false,
  returns: [],
};

/** A discharge with no date keeps the end date that is already known. */
export const endOf = (visit: Visit, { ended, isEndAssumed }: VisitEvent): string | null =>
  ended && isEndAssumed ? (visit.ended ?? ended) : ended;

export function visitAfter(visit: Visit, event: VisitEvent): Visit {
  const { trigger, began, day, isOutpatient, isGoneForGood } = event;
  const ended = endOf(visit, event);
  const goingOn = { ended: null, isOver: false, isGoneForGood: false };
  // Some senders give a second stay the number of the first.
  const beginsAgain = isAdmission(event) && visit.isAdmitted && visit.isOver && (began ?? day) >= (visit.ended ?? '');
  const next = { ...visit, isOutpatient, began: beginsAgain ? began : (visit.began ?? began) };
  if (beginsAgain || trigger === 'A13') Object.assign(next, goingOn);
  if (isAdmission(event)) next.isAdmitted = true;
  if (isAdmission(event) || trigger === 'A11') next.isCancelled = trigger === 'A11';
  if (ended || trigger === 'A03' || trigger === 'A11') next.isOver = true;
  if (ended) Object.assign(next, { ended, isGoneForGood: isGoneForGood || next.isGoneForGood });
  if (isAdmission(event) || ['A02', 'A06', 'A12'].includes(trigger)) next.placedIn = event.organization_id;
  if (trigger === 'A21') next.leftOn = day;
  if (trigger === 'A22') next.returns = [...new Set([...visit.returns, day])];
  if (trigger === 'A53') next.returns = visit.returns.slice(0, -1);
  return next;
}
