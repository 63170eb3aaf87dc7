import { Migration, Schema } from '#database';

export class StayEvents1797700002400 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('hl7_stay_event', {
      columns: {
        ...schema.stored(),
        resident_id: schema.id(),
        client_id: schema.id(),
        event: schema.text(),
        change: schema.text(),
      },
      indexes: [{ on: ['resident_id', 'client_id', 'id'] }],
    });
  }
}
