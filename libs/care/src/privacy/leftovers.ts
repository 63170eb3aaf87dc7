import type { Leftover } from '#database';

const MAX_ITEMS = 100;

/** What no erasure can reach. */
const ALWAYS: Leftover[] = Object.entries({
  audit_log: "The audit log keeps the resident's id, and any text that callers gave as a purpose.",
  ids: 'The feed of changes and the delivery log keep ids for 30 days, and a sync keeps those of its source.',
  free_text: "The text of other people's records, and of resources about nobody, is not searched for the resident.",
  outside: 'Backups, downloaded files and what partners were sent. Partners get the event resident.erased.',
}).map(([kind, description]) => ({ kind, description, items: [] }));

/** Merges the leftovers into one entry for each kind. Those that a person can act on come first. */
export function allLeft(found: Leftover[]): Leftover[] {
  const byKind = new Map<string, Leftover>();
  for (const one of found) {
    const items = new Set([...(byKind.get(one.kind)?.items ?? []), ...one.items]);
    byKind.set(one.kind, { ...one, items: [...items].slice(0, MAX_ITEMS) });
  }
  return [...byKind.values(), ...ALWAYS];
}
