import { Migration, type Schema } from '#database';

export class MergedLinks1797700001700 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.addColumn('sync_link', 'merged_at', schema.instant());
    await schema.addIndex('sync_link', { on: ['local'] });
  }
}
