import { Migration, type Schema } from '#database';
import { queueJobs } from '#jobs';

const TAKEN_BACK =
  'SELECT DISTINCT report.carrier FROM lab_report report JOIN fhir_resource held ON held.reference = report.carrier ' +
  "WHERE report.carrier > :after AND report.status <> 'rejected' " +
  `AND (held.method = 'DELETE' OR held.content LIKE '%"status":"superseded"%') ORDER BY report.carrier ASC`;

/** Queues the recall of reports whose carriers were deleted or superseded while that withdrew nothing. */
export class RecalledCarriers1797700002810 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const found: { carrier: string }[] = await schema.select(TAKEN_BACK, { after }, 100);
      const jobs = found.map(({ carrier }) => ({ input: carrier }));
      await queueJobs(schema, 'lab-attachment', jobs);
      after = found.at(-1)?.carrier;
    }
  }
}
