import type { EventContext } from './event-context.js';
import { addMove, addVisit, lastMoveOf, lastsOver, moveBy, setEnd, setMoves, startOf, type Stay } from './stay.js';

export function transfer(context: EventContext): void {
  const { stay, event, visit } = context;
  const { organization_id, ward, day } = event;
  const isAway = stay?.end_reason === 'transferred' && stay.end_date === day;
  if (!stay || isAway || day > (stay.end_date ?? day)) {
    const ended = event.ended ?? visit.ended;
    if (ended === null || day <= ended) context.open(day, ended);
    else context.warn(`The visit ended on ${ended}, so no case was moved.`);
    return;
  }
  if (context.isOwn(stay)) restorePriorWard(context, stay);
  addVisit(stay, event.visit);
  if (!ward) return;
  if (!lastsOver(stay, day)) return context.warn(`The case began on ${startOf(stay)}, so it was not moved.`);
  if (organization_id) {
    addMove(stay, day, organization_id);
  } else if (day >= lastMoveOf(stay).day) {
    setEnd(stay, day, 'transferred');
    context.warn(`The ward ${ward} is not mapped to an organization, so the case was closed.`);
  } else {
    context.warn(`The resident has been moved since, on ${lastMoveOf(stay).day}, so no case was closed.`);
  }
}

/** An update just before its transfer may have put the whole case in the new ward. PV1-6 names the earlier ward. */
function restorePriorWard({ event, visit }: EventContext, stay: Stay): void {
  const { organization_id, prior_organization_id: prior, day } = event;
  const move = moveBy(stay, day);
  const isRecorded = stay.moves[stay.moves.indexOf(move) - 1]?.organization_id === prior;
  const { placedIn = prior } = visit;
  if (prior && placedIn === prior && move.organization_id === organization_id && move.day < day && !isRecorded)
    move.organization_id = prior;
}

/** PV1-3 is where the resident was before the transfer. */
export function cancelTransfer(context: EventContext): void {
  const { stay, event, visit } = context;
  const { organization_id, ward } = event;
  if (!stay) return transfer(context);
  const previous = stay.moves.at(-2);
  const isAway = stay.end_reason === 'transferred';
  addVisit(stay, event.visit);
  if (isAway && (!ward || organization_id === lastMoveOf(stay).organization_id)) return setEnd(stay, visit.ended);
  if (previous && (!ward || organization_id === previous.organization_id))
    return setMoves(stay, stay.moves.slice(0, -1));
  if (event.ended ?? visit.ended) return context.warn('The stay has ended, so its case was not moved.');
  if (!organization_id) return cancelReturnFromElsewhere(context, stay);
  lastMoveOf(stay).organization_id = organization_id;
  if (isAway) setEnd(stay, null);
}

/** The resident is back in a ward that is not mapped, so a stay that the transfer began never took place. */
function cancelReturnFromElsewhere(context: EventContext, stay: Stay): void {
  const { stays, event } = context;
  const wasBegunByTransfer = stays.some(
    (other) => other !== stay && context.isOwn(other) && other.end_reason === 'transferred',
  );
  if (event.ward && wasBegunByTransfer && stay.moves.length === 1 && stay.end_date === null)
    stays.splice(stays.indexOf(stay), 1);
  else transfer(context);
}
