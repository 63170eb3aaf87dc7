import { Migration, Schema } from '#database';

export class Goals1797700002500 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    // Goals that prefilled answers have settled are evaluated again before the server listens.
    await schema.insert('care_backfill', [{ id: 'goals', after_id: '' }]);
  }
}
