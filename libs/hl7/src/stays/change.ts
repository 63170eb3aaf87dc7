import { isDeepStrictEqual } from 'node:util';
import { inOrder } from '#care';
import { inOrderOfStart, setMoves, type Stay } from './stay.js';

/** What an event did to a resident's stays. An altered stay is in both lists. */
export interface Change {
  removed: Stay[];
  added: Stay[];
}

const without = <T>(items: T[], others: T[]): T[] =>
  items.filter((item) => !others.some((other) => isDeepStrictEqual(item, other)));

export const changeBetween = (before: Stay[], after: Stay[]): Change => ({
  removed: without(before, after),
  added: without(after, before),
});

export const isEmpty = ({ removed, added }: Change): boolean => removed.length === 0 && added.length === 0;

/** Undoes a change, and keeps later edits. Returns undefined if a later edit has overruled the change. */
export function undo(stays: Stay[], { removed, added }: Change): Stay[] | undefined {
  const likeStay = ({ moves }: Stay): Stay | undefined =>
    stays.findLast((stay) => isDeepStrictEqual(stay.moves[0], moves[0]));
  // A stay that the change removed is still there if it had records.
  if (added.length === 0 && removed.some(likeStay)) return undefined;
  if (without(added, stays).length === 0) return inOrderOfStart([...without(stays, added), ...removed]);

  const [before, after] = removed.length === 1 && added.length === 1 ? [...removed, ...added] : [];
  const now = after && likeStay(after);
  const undone = before && now && undoWithin(now, before, after);
  return undone && inOrderOfStart(stays.map((stay) => (stay === now ? undone : stay)));
}

function undoWithin(now: Stay, before: Stay, after: Stay): Stay | undefined {
  const restored = <T>(partsOf: (stay: Stay) => T[]): T[] | undefined => {
    const gained = without(partsOf(after), partsOf(before));
    const kept = without(partsOf(now), gained);
    const lost = without(partsOf(before), [...partsOf(after), ...kept]);
    return without(gained, partsOf(now)).length === 0 ? [...lost, ...kept] : undefined;
  };
  const moves = restored((stay) => stay.moves);
  const leaves = restored((stay) => stay.leaves);
  const visits = restored((stay) => stay.visits);
  const [end] = restored(({ end_date, end_reason }) => [{ end_date, end_reason }]) ?? [];
  if (!moves || !leaves || !visits || !end) return undefined;
  const stay = { ...now, ...end, leaves: inOrder(leaves), visits: visits.sort() };
  setMoves(stay, moves);
  return stay;
}
