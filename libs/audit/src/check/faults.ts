import type { Database } from '#database';
import type { AuditKeys } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { type Finding, Inspection } from '../verification/inspection.js';
import { eventContent } from '../chain/signed-content.js';

// A fault and its acknowledgement are events of the log itself, so that neither can be forged or removed unseen.

/** The request id of fault events. It cannot collide, as a caller's request id cannot contain a space. */
export const FAULT_REQUEST = 'audit check';
export const FOUND = 'validate';
export const ACKNOWLEDGED = 'update';
const MAX_EVENTS = 5000;

export interface Fault extends Finding {
  foundAt: number;
  acknowledgement?: { at: number; userId: string | null; clientId: string | null; reason: string | null };
}

export const isOpen = ({ acknowledgement }: Fault): boolean => !acknowledgement;

/** The id of the event that a finding is about. */
export const eventIdIn = ({ text }: Finding): string | undefined => /^Event (\S+) /.exec(text)?.[1];

/** Returns the faults oldest first. `forgeries` reports the fault events that themselves do not verify. */
export async function readFaults(
  chain: ChainRepository,
  keys: AuditKeys,
): Promise<{ faults: Fault[]; forgeries: Finding[] }> {
  const faults = new Map<string, Fault>();
  const inspection = new Inspection(keys);
  const events = (await chain.eventsOfRequest(FAULT_REQUEST, MAX_EVENTS)).reverse();
  for (const event of events) {
    const before = inspection.faults;
    inspection.checkEvents([], { events: [event] });
    const id = String(event.resource_id);
    if (inspection.faults === before && event.action === FOUND && !faults.has(id))
      faults.set(id, { id, text: String(event.detail), foundAt: event.occurred_at });
  }
  // An acknowledgement under a lost key counts for nothing, as anyone could have written it.
  for (const event of events.filter((one) => one.action === ACKNOWLEDGED && keys.vouchesFor(eventContent(one), one))) {
    const fault = faults.get(String(event.resource_id));
    const { occurred_at, user_id, client_id, purpose } = event;
    if (fault) fault.acknowledgement ??= { at: occurred_at, userId: user_id, clientId: client_id, reason: purpose };
  }
  return { faults: [...faults.values()], forgeries: inspection.found };
}

/** Returns the unacknowledged faults, for a command that does not start the application. */
export async function openFaults(database: Database, keys: AuditKeys): Promise<{ text: string }[]> {
  const { faults, forgeries } = await readFaults(new ChainRepository(database), keys);
  return [...faults.filter(isOpen), ...forgeries];
}
