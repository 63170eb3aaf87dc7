import { Migration, type Schema } from '#database';

export class Platform1797700000100 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('replay', {
      columns: { id: schema.id(), request_hash: schema.text(64), answer: schema.text(), expires_at: schema.instant() },
      indexes: [{ on: ['expires_at'] }],
    });
  }
}
