import { Migration, type Schema } from '#database';
import { queueUpgrades } from '#jobs';

/** Queues the jobs that note stored deaths and merges, evaluate goals again, and raise the alerts of recent findings. */
export class CareUpgrades1797700002610 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    if (!(await schema.hasRows('resident'))) return;
    await queueUpgrades(schema, [
      'lives',
      'goals',
      'alerts Observation',
      'alerts DiagnosticReport',
      'alerts QuestionnaireResponse',
      'alerts',
    ]);
  }
}
