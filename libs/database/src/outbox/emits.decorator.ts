/** What `Outbox.changed` emits for a row. */
export const ROW_CHANGES = ['created', 'updated', 'deleted'] as const;

const names: string[] = [];
const patterns = ['*'];

// These lists grow as modules are loaded. The DTOs hold the lists themselves, so their checks and schemas grow too.

/** Every event, such as `case.created`. */
export const EVENT_NAMES: readonly string[] = names;
/** What a webhook may ask for: an event, all events of one resource, or `*`. */
export const EVENT_PATTERNS: readonly string[] = patterns;

/**
 * Declares the events that a module puts in the outbox, so that webhooks can ask for them. The events of `care_plan`
 * link to `/v2/care-plan/{id}`, and are told to whoever has `care-plan:read` for their resident.
 */
export function Emits(resource: string, changes: readonly string[]): ClassDecorator {
  return () => {
    if (patterns.includes(`${resource}.*`)) throw new Error(`Two modules declare the events of ${resource}.`);
    const events = changes.map((change) => `${resource}.${change}`);
    names.push(...events);
    patterns.push(`${resource}.*`, ...events);
    names.sort();
    patterns.sort();
  };
}
