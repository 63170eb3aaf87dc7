import { openLeaveOf } from '#care';
import type { EventContext } from './event-context.js';
import { addVisit, lastsOver, type Stay } from './stay.js';

export function leave(context: EventContext): void {
  const { day } = context.event;
  const stay = stayOfDay(context);
  if (!stay) return context.warn('The resident has no open case in the ward, so no leave was recorded.');
  const { leaves } = stay;
  const known = leaves.findLast(({ start_date }) => start_date === day);
  // A second leave of one day carries on the first.
  if (known?.end_date === day && context.visit.returns.includes(day)) known.end_date = null;
  if (known) return;
  const away = leaves.find(({ start_date, end_date }) => start_date < day && day < (end_date ?? '~'));
  if (away)
    return context.warn(`The resident has been on leave since ${away.start_date}, so no new leave was recorded.`);

  // The leave may have been recorded after its return, or after a later leave.
  const later = leaves.filter(({ start_date }) => start_date > day);
  const [end_date = null] = [...context.visit.returns, ...later.map(({ start_date }) => start_date)]
    .filter((end) => end > day && lastsOver(stay, end))
    .sort();
  leaves.splice(leaves.length - later.length, 0, { start_date: day, end_date });
  if (end_date) context.warn(`The leave was recorded after later events, and was taken to end on ${end_date}.`);
}

export function returnFromLeave(context: EventContext): void {
  const { day } = context.event;
  const leaves = stayOfDay(context)?.leaves ?? [];
  const away = leaves.find(({ start_date, end_date }) => start_date <= day && day < (end_date ?? '~'));
  if (away) away.end_date = day;
  else if (!leaves.some(({ end_date }) => end_date === day))
    context.warn('The resident was not on leave, so no return was recorded.');
}

export function cancelLeave(context: EventContext): void {
  const { stay } = context;
  const away = stay && openLeaveOf(stay);
  if (!stay || !away) return context.warn('The resident is not on leave, so no leave was cancelled.');
  const { leftOn = '', returns } = context.visit;
  // A leave that began on the day of a return may have become one with the leave before it.
  if (leftOn > away.start_date && returns.includes(leftOn)) away.end_date = leftOn;
  else stay.leaves = stay.leaves.filter((one) => one !== away);
}

export function cancelReturn(context: EventContext): void {
  const last = context.stay?.leaves.at(-1);
  if (!last) return context.warn('The resident has had no leave, so no return was cancelled.');
  last.end_date = null;
}

/** Finds the stay on the event's day, as a leave may be recorded after that stay has ended. */
function stayOfDay(context: EventContext): Stay | undefined {
  const { stay, stays, event } = context;
  const found =
    stay && lastsOver(stay, event.day)
      ? stay
      : stays.findLast((one) => context.isOwn(one) && lastsOver(one, event.day));
  if (found) addVisit(found, event.visit);
  return found;
}
