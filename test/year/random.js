import { createHash } from 'node:crypto';

/** Gives the same choices whenever it is given the same seed. */
export function randomOf(seed) {
  let draws = 0;
  const decks = new Map();
  const fraction = () => createHash('sha256').update(`${seed}/${draws++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (low, high) => low + Math.floor(fraction() * (high - low + 1));
  const pick = (items) => items[between(0, items.length - 1)];
  return {
    between,
    pick,
    chance: (probability) => fraction() < probability,
    weighted: (items, weightOf) => pick(items.flatMap((item) => Array(weightOf(item)).fill(item))),
    /** Picks among the items that this deck has dealt least often, so that a short run meets them all. */
    deal(deck, items) {
      const countOf = (item) => decks.get(`${deck} ${item}`) ?? 0;
      const least = Math.min(...items.map(countOf));
      const item = pick(items.filter((one) => countOf(one) === least));
      decks.set(`${deck} ${item}`, least + 1);
      return item;
    },
  };
}
