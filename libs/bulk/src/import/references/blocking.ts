import type { Entry, MissingTarget } from '../loading/entry.js';

/**
 * Returns the entries that cannot be written yet, each with the target that blocks it. The rest can be written
 * together, cycles included.
 * @param isLacking Whether a target that is not among the entries blocks.
 * @param counts Whether a target is considered at all.
 */
export function blockedAmong(
  entries: Entry[],
  isLacking: (need: MissingTarget) => boolean = () => true,
  counts: (need: MissingTarget) => boolean = () => true,
): Map<Entry, MissingTarget> {
  const provided = new Set(entries.map(({ reference }) => reference));
  const dependents = new Map<string, [Entry, MissingTarget][]>();
  const blocked = new Map<Entry, MissingTarget>();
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
