import { Migration, type Schema } from '#database';

export class Alerts1797700000800 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.addColumn('audit_event', 'alert', schema.text(16));
    await schema.addIndex('audit_event', { on: ['alert', 'id'], where: 'alert IS NOT NULL' });
  }
}
