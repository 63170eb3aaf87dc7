import { Migration, type Schema } from '#database';

const TASKS = ['alerts lab-report', 'alerts Observation', 'alerts DiagnosticReport', 'alerts QuestionnaireResponse'];

/** Has waiting reports raise their alerts, and the recent record be read again for more critical marks and disclosures. */
export class WaitingAlerts1797700003100 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const pending: { id: string }[] = await schema.select('SELECT id FROM care_backfill ORDER BY id ASC', {}, 100);
    const missing = TASKS.filter((task) => !pending.some(({ id }) => id === task));
    await schema.insert(
      'care_backfill',
      missing.map((id) => ({ id, after_id: '' })),
    );
  }
}
