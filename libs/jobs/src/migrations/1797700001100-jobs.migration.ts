import { Migration, type Schema } from '#database';

export class Jobs1797700001100 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('job', {
      columns: {
        id: schema.id(),
        kind: schema.text(40),
        status: schema.text(10),
        owner: schema.text(130),
        mandate: schema.text(),
        input: schema.text(),
        state: schema.text(),
        claim: schema.nullable(schema.id()),
        attempts: schema.integer(),
        error: schema.nullable(schema.text()),
        run_at: schema.nullable(schema.instant()),
        created_at: schema.instant(),
        started_at: schema.nullable(schema.instant()),
        updated_at: schema.instant(),
        expires_at: schema.instant(),
      },
      indexes: [{ on: ['run_at'] }, { on: ['owner', 'id'] }, { on: ['expires_at'] }],
    });
    await schema.createTable('file_part', {
      columns: { id: schema.text(200), expires_at: schema.instant(), content: schema.text() },
      indexes: [{ on: ['expires_at'] }],
    });
    await schema.createTable('outbox', { columns: { id: schema.id(), notices: schema.text() } });
    await schema.createTable('shared_key', { columns: { id: schema.id(), secret: schema.text(64) } });
  }
}
