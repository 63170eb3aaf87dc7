import type { AuditKeys } from '../chain/audit-keys.js';
import type { ChainRepository } from '../chain/chain.repository.js';
import { endOf } from '../chain/checkpoint.js';
import { Inspection, MAX_FINDINGS, totalFinding } from '../verification/inspection.js';
import { LogWalk, startAfter } from '../verification/log-walk.js';
import { type Fault, isOpen } from '../check/faults.js';

/** Returns the ids of acknowledged findings. Acknowledging the current total covers all the findings in it. */
export async function acknowledgedIds(faults: Fault[], chain: ChainRepository, keys: AuditKeys): Promise<Set<string>> {
  const ids = new Set(faults.filter((fault) => !isOpen(fault)).map(({ id }) => id));
  if (ids.size <= MAX_FINDINGS) return ids;

  const present: string[] = [];
  const inspection = new Inspection(keys, 0, ({ id }) => present.push(id) > 0);
  const archives = await chain.archives();
  const archived = endOf(archives.at(-1));
  inspection.checkArchives(archives);
  await new LogWalk(chain, inspection, startAfter(archived)).run(archived);
  return ids.has(totalFinding(present.length).id) ? new Set([...ids, ...present]) : ids;
}
