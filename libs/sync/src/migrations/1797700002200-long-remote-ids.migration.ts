import { Migration, Schema } from '#database';

export class LongRemoteIds1797700002200 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.addColumn('sync_link', 'long_remote', schema.text());
  }
}
