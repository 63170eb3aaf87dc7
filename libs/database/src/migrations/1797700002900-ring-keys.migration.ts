import { Migration, type Schema } from '../schema.js';

export class RingKeys1797700002900 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('ring_key', { columns: { id: schema.id() } });
    await schema.addColumn('shared_key', 'sealed', schema.text(200));
    await schema.addIndex('job', { on: ['created_at'] });
  }
}
