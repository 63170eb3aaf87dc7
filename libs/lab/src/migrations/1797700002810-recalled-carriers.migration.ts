import { Migration, newId, type Schema } from '#database';
import { ownerOf, SYSTEM_GRANT } from '#platform';

const TAKEN_BACK =
  'SELECT DISTINCT report.carrier FROM lab_report report JOIN fhir_resource held ON held.reference = report.carrier ' +
  "WHERE report.carrier > :after AND report.status <> 'rejected' " +
  `AND (held.method = 'DELETE' OR held.content LIKE '%"status":"superseded"%') ORDER BY report.carrier ASC`;
const KEPT_MILLISECONDS = 30 * 86_400_000;

/** Queues the recall of reports whose carriers were deleted or superseded while that withdrew nothing. */
export class RecalledCarriers1797700002810 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const found: { carrier: string }[] = await schema.select(TAKEN_BACK, { after }, 100);
      const now = Date.now();
      const jobs = found.map(({ carrier }) => ({
        id: newId(),
        kind: 'lab-attachment',
        status: 'queued',
        owner: ownerOf(SYSTEM_GRANT),
        mandate: JSON.stringify(SYSTEM_GRANT),
        input: JSON.stringify(carrier),
        state: JSON.stringify({ progress: {} }),
        attempts: 0,
        run_at: now,
        created_at: now,
        updated_at: now,
        expires_at: now + KEPT_MILLISECONDS,
      }));
      if (jobs.length > 0) await schema.insert('job', jobs);
      after = found.at(-1)?.carrier;
    }
  }
}
