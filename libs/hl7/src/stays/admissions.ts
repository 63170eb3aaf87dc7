import { openLeaveOf } from '#care';
import { daysBetween } from '#platform';
import type { EventContext } from './event-context.js';
import { addMove, addVisit, lastMoveOf, moveBy, setEnd, setMoves, startOf, type Stay } from './stay.js';
import { dayOf, firstDayOf } from './visit-event.js';
import { endOf } from './visit.js';

/** A wrong ward is noticed in a case's first days. After that, another ward means that the resident has moved. */
const DAYS_TO_CORRECT_WARD = 7;

export function admit(context: EventContext): void {
  const { stay, stays, event, visit } = context;
  const { organization_id, isOutpatient } = event;
  const began = firstDayOf(event);
  // The visit's other events may have been recorded before its admission.
  const ended = event.ended ?? (!visit.isAdmitted && (visit.ended ?? '') >= began ? visit.ended : null);
  if (stay && (stay.end_date === null || ended || began < stay.end_date)) return admitAgain(context, stay, ended);

  const elsewhere = stays.find((one) => one.end_date === null && context.isMapped(one));
  if (!elsewhere || !organization_id || ended || isOutpatient) return void context.open(began, ended);
  if (began >= startOf(elsewhere)) return arrive(context, elsewhere, began);
  const opened = context.open(began, startOf(elsewhere));
  if (opened) opened.end_reason = 'transferred';
  context.warn(`The resident has been in another ward since ${startOf(elsewhere)}, so this case ends then.`);
}

/** Admits to an existing stay: one that was opened by hand or by a later event, or that had no discharge. */
function admitAgain(context: EventContext, stay: Stay, ended: string | null): void {
  const { event, visit } = context;
  const began = firstDayOf(event);
  const others = context.otherVisits(stay);
  // A registration during an ongoing stay, as for a consultation, does not change the stay.
  if (event.isOutpatient || (event.trigger === 'A04' && others.some(({ isOver }) => !isOver))) return;
  if (context.isLeftOver(stay)) setEnd(stay, null);
  const isFirstNews = !visit.isAdmitted && context.isOwn(stay) && began < startOf(stay);
  const isFree = context.stays.every((other) => startOf(other) >= startOf(stay) || (other.end_date ?? '~') <= began);
  if (isFirstNews && isFree && event.organization_id) addMove(stay, began, event.organization_id);
  addVisit(stay, event.visit);
  if (stay.end_date !== null || isFirstNews) return;
  if (ended) setEnd(stay, ended);
  else arrive(context, stay, began > startOf(stay) ? began : event.day);
}

function arrive(context: EventContext, stay: Stay, day: string): void {
  const { organization_id, ward, visit } = context.event;
  addVisit(stay, visit);
  const away = openLeaveOf(stay);
  if (away && away.start_date <= day) away.end_date = day;
  // An admission that is sent again names a ward that the resident has left since.
  const isRepeat = context.visit.isAdmitted && stay.moves.length > 1 && day <= lastMoveOf(stay).day;
  if (!organization_id || isRepeat || day < startOf(stay) || moveBy(stay, day).organization_id === organization_id)
    return;
  addMove(stay, day, organization_id);
  context.warn(`The resident had an open case in another ward, and was transferred to ${ward}.`);
}

export function discharge(context: EventContext): void {
  const { stay, event } = context;
  if (!stay)
    return void (
      event.organization_id && context.warn('The resident has no open case in the ward, so none was closed.')
    );
  // A stay that was closed by a transfer out of the mapped wards does not change.
  if (stay.end_date !== null && !event.organization_id) return;
  addVisit(stay, event.visit);
  if (event.ended) setEnd(stay, endOf(context.visit, event));
}

export function cancelDischarge(context: EventContext): void {
  const { stay, event } = context;
  if (!stay || (event.ward && !event.organization_id)) return void context.open(firstDayOf(event), null);
  addVisit(stay, event.visit);
  setEnd(stay, null);
}

export function correct(context: EventContext): void {
  const { stay, event, rules } = context;
  const { organization_id, ward, began, ended, day } = event;
  if (!stay || (!organization_id && stay.end_date !== null)) return;
  const last = lastMoveOf(stay);
  const previous = stay.moves.at(-2);
  const hasEnded = stay.end_date !== null || ended !== null || day >= (rules.diedOn ?? '~');
  if (began && dayOf(began) !== last.day && !previous)
    context.warn('The case keeps its own start, which is not the day of PV1-44.');
  if (ended) setEnd(stay, ended);
  if (!organization_id || organization_id === last.organization_id) return;

  // The sender has not heard of a transfer that was made here.
  const isBehind = previous?.organization_id === organization_id || day < last.day;
  if (!isBehind && daysBetween(last.day, ended ?? day) < DAYS_TO_CORRECT_WARD) {
    last.organization_id = organization_id;
    context.warn(`The ward of the case was corrected to ${ward}.`);
  } else if (isBehind || hasEnded) {
    context.warn(`The case is in another ward than ${ward} since ${last.day}, and was not moved.`);
  } else {
    addMove(stay, day, organization_id);
    context.warn(`The update names another ward, so the resident was transferred to ${ward}.`);
  }
}

/** A stay that began before the cancelled admission is kept. */
export function cancelAdmission(context: EventContext): void {
  const { stay, stays, event, visit } = context;
  if (!stay) return context.warn('The visit has no case, so none was deleted.');
  const began = event.began ?? visit.began;
  const day = began === null ? startOf(stay) : dayOf(began);
  if (startOf(stay) >= day && context.otherVisits(stay).length === 0) return void stays.splice(stays.indexOf(stay), 1);

  const [first, ...later] = stay.moves;
  if (!later.some((move) => move.day === day)) context.warn('The case began before this admission, and was left.');
  setMoves(stay, [first, ...later.filter((move) => move.day < day)]);
  stay.visits = stay.visits.filter((id) => id !== event.visit);
}
