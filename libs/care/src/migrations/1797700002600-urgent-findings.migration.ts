import { Migration, type Schema } from '#database';

export class UrgentFindings1797700002600 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('alert', {
      columns: {
        ...schema.stored(),
        resident_id: schema.id('resident'),
        source_id: schema.text(110),
        status: schema.text(16),
        finding: schema.text(),
        sources: schema.text(),
        acknowledgement: schema.nullable(schema.text()),
        reopening: schema.nullable(schema.text()),
      },
      indexes: [{ on: ['resident_id', 'id'] }, { on: ['status', 'id'] }],
    });
  }
}
