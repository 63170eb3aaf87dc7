import { Migration, type Schema } from '#database';

export class Activity1797700001510 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const count = schema.integer();
    await schema.createTable('audit_tally', {
      columns: {
        series: schema.text(80),
        grain: schema.integer(),
        starts_at: schema.instant(),
        total: count,
        denied: count,
        failed: count,
        alerts: count,
      },
      primaryKey: ['series', 'grain', 'starts_at'],
      narrow: true,
    });
    await schema.createTable('audit_tally_head', { columns: { id: schema.integer(), last_seal: schema.integer() } });
    await schema.insert('audit_tally_head', [{ id: 1, last_seal: 0 }]);
  }
}
