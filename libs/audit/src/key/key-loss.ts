import type { Database } from '#database';
import type { AuditKeys } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { GROUPS_PER_SEAL, nextSeal } from '../chain/seal.service.js';
import { CheckRepository } from '../check/check.repository.js';
import { timeOfId } from '../event/event-time.js';
import { AuditWriter, type EventFacts } from '../writing/audit.writer.js';
import { KeyRegisterService } from './key-register.service.js';

/** Call this in a transaction. The log continues under `keys`. Returns the last position that cannot be verified. */
export async function giveUpAuditKeys(database: Database, lostIds: string[], keys: AuditKeys): Promise<number> {
  const chain = new ChainRepository(database);
  await chain.lock();
  // No sealer would take the events that still wait under a lost key.
  for (let after: string | undefined = ''; after !== undefined;) {
    const waiting = await chain.pendingAfter(after, GROUPS_PER_SEAL);
    const groups = waiting.filter(({ key_id }) => lostIds.includes(key_id));
    if (groups.length > 0) await chain.seal(nextSeal(await chain.lastSeal(), groups, keys), groups);
    after = waiting.at(-1)?.id;
  }
  const position = (await chain.lastSeal())?.position ?? 0;
  const [newest = ''] = await chain.newestEventIds(1);
  const at = Math.max(Date.now(), timeOfId(newest) || 0);
  await new KeyRegisterService(database).giveUp(lostIds, keys, { at, position });
  await new CheckRepository(database, keys).clear();
  return position;
}

/** Adds the audit event of a loss to its transaction. No application can start while a key is missing. */
export function auditKeyLoss(database: Database, keys: AuditKeys, facts: EventFacts): void {
  new AuditWriter(new ChainRepository(database), keys, database).withChange(facts);
}
