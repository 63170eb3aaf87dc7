import type { Entry, Need } from '../loading/entry.js';

/**
 * The entries that cannot be written with the others, each with a need that keeps it. The rest can, cycles and all.
 * @param isLacking Whether a need that no entry here meets counts.
 * @param counts Whether a need is looked at at all.
 */
export function blockedAmong(
  entries: Entry[],
  isLacking: (need: Need) => boolean = () => true,
  counts: (need: Need) => boolean = () => true,
): Map<Entry, Need> {
  const provided = new Set(entries.map(({ reference }) => reference));
  const dependents = new Map<string, [Entry, Need][]>();
  const blocked = new Map<Entry, Need>();
  for (const entry of entries) {
    for (const need of entry.needs.filter(counts)) {
      const { reference = '' } = need;
      if (provided.has(reference))
        dependents
          .set(reference, dependents.get(reference) ?? [])
          .get(reference)
          ?.push([entry, need]);
      else if (!blocked.has(entry) && isLacking(need)) blocked.set(entry, need);
    }
  }
  // A Map's iterator also visits what is added meanwhile.
  for (const { reference } of blocked.keys())
    for (const [entry, need] of dependents.get(reference) ?? []) if (!blocked.has(entry)) blocked.set(entry, need);
  return blocked;
}
