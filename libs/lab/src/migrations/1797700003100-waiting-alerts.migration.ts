import { Migration, type Schema } from '#database';
import { queueUpgrades } from '#jobs';

/** Queues the job that raises the alerts of the reports that wait for review. */
export class WaitingAlerts1797700003100 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    if (await schema.hasRows('lab_report')) await queueUpgrades(schema, ['alerts lab-report']);
  }
}
