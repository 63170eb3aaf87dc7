import { Migration, type Schema } from '#database';

export class Exchange1797700001200 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const named = { id: schema.text(100), name: schema.id(), expires_at: schema.instant() };
    const indexes = [{ on: ['name'] }, { on: ['expires_at'] }];
    await schema.createTable('import_line', { columns: { ...named, content: schema.text() }, indexes });
    await schema.createTable('import_alias', { columns: { ...named, reference: schema.text(110) }, indexes });

    await schema.createTable('change_event', {
      columns: {
        id: schema.id(),
        position: schema.wholeKey(),
        occurred_at: schema.instant(),
        expires_at: schema.instant(),
        facts: schema.text(),
      },
      primaryKey: ['position'],
      indexes: [{ on: ['id'] }, { on: ['expires_at'] }],
    });
    await schema.createTable('change_head', { columns: { id: schema.id(), position: schema.wholeKey() } });
    await schema.createTable('hook', {
      columns: {
        ...schema.stored(),
        owner: schema.text(130),
        mandate: schema.text(),
        url: schema.text(),
        active: schema.flag(),
        since: schema.instant(),
        events: schema.text(),
        subscription_id: schema.nullable(schema.id()),
        subscription: schema.nullable(schema.text()),
        sealed: schema.text(),
      },
      indexes: [{ on: ['subscription_id'] }, { on: ['deleted_at'] }],
    });
    await schema.createTable('delivery', {
      columns: {
        id: schema.id(),
        hook_id: schema.id(),
        position: schema.wholeKey(),
        subject: schema.text(110),
        notice: schema.text(),
        status: schema.text(10),
        attempts: schema.integer(),
        outcome: schema.nullable(schema.text()),
        created_at: schema.instant(),
        tried_at: schema.nullable(schema.instant()),
        due_at: schema.nullable(schema.instant()),
        give_up_at: schema.instant(),
        expires_at: schema.instant(),
      },
      indexes: [
        { on: ['hook_id', 'id'] },
        { on: ['hook_id', 'due_at', 'position'] },
        { on: ['hook_id', 'subject', 'status', 'position'] },
        { on: ['expires_at'] },
      ],
    });

    await schema.createTable('sync_link', {
      columns: {
        id: schema.id(),
        source: schema.id(),
        remote: schema.text(110),
        local: schema.nullable(schema.text(200)),
        digest: schema.nullable(schema.id()),
        elements: schema.nullable(schema.text()),
        is_pending: schema.flag(),
      },
      indexes: [{ on: ['source', 'local'] }, { on: ['source', 'is_pending', 'id'] }],
    });
    await schema.createTable('sync_cursor', { columns: { id: schema.text(110), since: schema.instant() } });
  }
}
