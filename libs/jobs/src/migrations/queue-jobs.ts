import { newId, type Schema } from '#database';
import { ownerOf, SYSTEM_GRANT } from '#platform';

/** Lets a migration leave work that needs the server's services. Such a job is kept until it is done. */
export async function queueJobs(schema: Schema, kind: string, jobs: { id?: string; input: unknown }[]): Promise<void> {
  const now = Date.now();
  const rows = jobs.map(({ id = newId(), input }) => ({
    id,
    kind,
    status: 'queued',
    owner: ownerOf(SYSTEM_GRANT),
    mandate: JSON.stringify(SYSTEM_GRANT),
    input: JSON.stringify(input),
    state: JSON.stringify({ progress: {} }),
    attempts: 0,
    run_at: now,
    created_at: now,
    updated_at: now,
    expires_at: Number.MAX_SAFE_INTEGER,
  }));
  if (rows.length > 0) await schema.insert('job', rows);
}

/** Queues jobs that the server finishes before it listens. Each id is one that `UpgradeService.finish` is called with. */
export function queueUpgrades(schema: Schema, ids: string[]): Promise<void> {
  const jobs = ids.map((id) => ({ id, input: {} }));
  return queueJobs(schema, 'upgrade', jobs);
}
