import type { Lock } from './locks.js';

/**
 * The order in which a transaction takes its locks, by their kind. The kinds of one stage may come in any order, as the
 * entries of a Bundle do. A kind that is not listed guards the rows of one module, and is outside the order.
 */
const STAGES = [['references'], ['organizations'], ['i', 'condition', 'record', 'resident'], ['alerts'], ['tally']];

const kindOf = (name: string): string => name.split(':', 1).join();
const stageOf = (name: string): number => STAGES.findIndex((kinds) => kinds.includes(kindOf(name)));

/**
 * Throws if an exclusive lock comes after one of a later stage, which would let two transactions deadlock. A shared lock
 * may come late: it waits only for a delete or a change of the tree, which are rare, and the loser is run again.
 */
export function assertLockOrder(held: Iterable<string>, wanted: Lock[]): void {
  const earlier = new Set([...held].map(kindOf));
  for (const { name, mode } of wanted) {
    const stage = stageOf(name);
    const later = mode === 'exclusive' && stage >= 0 && [...earlier].find((kind) => stageOf(kind) > stage);
    if (later) throw new Error(`The lock ${kindOf(name)} must be taken before ${later}.`);
    earlier.add(kindOf(name));
  }
}
