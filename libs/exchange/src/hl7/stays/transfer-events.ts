import type { Scene } from './scene.js';
import { addMove, addVisit, lastMoveOf, lastsOver, moveBy, setEnd, setMoves, startOf, type Stay } from './stay.js';

export function transfer(scene: Scene): void {
  const { stay, event, visit } = scene;
  const { organization_id, ward, day } = event;
  const isAway = stay?.end_reason === 'transferred' && stay.end_date === day;
  if (!stay || isAway || day > (stay.end_date ?? day)) {
    const ended = event.ended ?? visit.ended;
    if (ended === null || day <= ended) scene.open(day, ended);
    else scene.warn(`The visit ended on ${ended}, so no case was moved.`);
    return;
  }
  if (scene.isOwn(stay)) restorePriorWard(scene, stay);
  addVisit(stay, event.visit);
  if (!ward) return;
  if (!lastsOver(stay, day)) return scene.warn(`The case began on ${startOf(stay)}, so it was not moved.`);
  if (organization_id) {
    addMove(stay, day, organization_id);
  } else if (day >= lastMoveOf(stay).day) {
    setEnd(stay, day, 'transferred');
    scene.warn(`The ward ${ward} is not mapped to an organization, so the case was closed.`);
  } else {
    scene.warn(`The resident has been moved since, on ${lastMoveOf(stay).day}, so no case was closed.`);
  }
}

/** An update that came just before its transfer has put the whole case in the new ward, and PV1-6 says where it was. */
function restorePriorWard({ event, visit }: Scene, stay: Stay): void {
  const { organization_id, prior_organization_id: prior, day } = event;
  const move = moveBy(stay, day);
  const isRecorded = stay.moves[stay.moves.indexOf(move) - 1]?.organization_id === prior;
  const { placedIn = prior } = visit;
  if (prior && placedIn === prior && move.organization_id === organization_id && move.day < day && !isRecorded)
    move.organization_id = prior;
}

/** PV1-3 is where the resident was before the transfer. */
export function cancelTransfer(scene: Scene): void {
  const { stay, event, visit } = scene;
  const { organization_id, ward } = event;
  if (!stay) return transfer(scene);
  const previous = stay.moves.at(-2);
  const isAway = stay.end_reason === 'transferred';
  addVisit(stay, event.visit);
  if (isAway && (!ward || organization_id === lastMoveOf(stay).organization_id)) return setEnd(stay, visit.ended);
  if (previous && (!ward || organization_id === previous.organization_id))
    return setMoves(stay, stay.moves.slice(0, -1));
  if (event.ended ?? visit.ended) return scene.warn('The stay has ended, so its case was not moved.');
  if (!organization_id) return cancelReturnFromElsewhere(scene, stay);
  lastMoveOf(stay).organization_id = organization_id;
  if (isAway) setEnd(stay, null);
}

/** The resident is back in a ward that is not mapped, so a stay that the transfer began never took place. */
function cancelReturnFromElsewhere(scene: Scene, stay: Stay): void {
  const { stays, event } = scene;
  const wasBegunByTransfer = stays.some(
    (other) => other !== stay && scene.isOwn(other) && other.end_reason === 'transferred',
  );
  if (event.ward && wasBegunByTransfer && stay.moves.length === 1 && stay.end_date === null)
    stays.splice(stays.indexOf(stay), 1);
  else transfer(scene);
}
