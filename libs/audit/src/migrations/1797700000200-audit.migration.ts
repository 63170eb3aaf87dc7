import { Migration, type Schema } from '#database';

export class Audit1797700000200 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const signature = { key_id: schema.text(16), mac: schema.text(64) };
    await schema.createTable('audit_event', {
      columns: {
        id: schema.id(),
        occurred_at: schema.instant(),
        request_id: schema.text(64),
        user_id: schema.nullable(schema.id()),
        client_id: schema.nullable(schema.id()),
        ip: schema.nullable(schema.text(64)),
        method: schema.nullable(schema.text(16)),
        route: schema.nullable(schema.text(200)),
        action: schema.text(32),
        resource_type: schema.nullable(schema.text(64)),
        resource_id: schema.nullable(schema.id()),
        resident_ids: schema.text(),
        changed_fields: schema.text(),
        outcome: schema.text(16),
        status: schema.nullable(schema.integer()),
        purpose: schema.nullable(schema.text(200)),
        detail: schema.nullable(schema.text(200)),
        ...signature,
      },
      indexes: [
        { on: ['user_id', 'id'] },
        { on: ['client_id', 'id'] },
        { on: ['action', 'id'] },
        { on: ['outcome', 'id'] },
        { on: ['request_id'] },
      ],
      appendOnly: true,
    });
    await schema.createTable('audit_resident', {
      columns: { event_id: schema.id(), resident_id: schema.id() },
      primaryKey: ['event_id', 'resident_id'],
      indexes: [{ on: ['resident_id', 'event_id'] }],
      narrow: true,
      appendOnly: true,
    });
    await schema.createTable('audit_pending', { columns: { id: schema.id(), event_ids: schema.text(), ...signature } });
    await schema.createTable('audit_seal', {
      columns: { position: schema.integer(), sealed_at: schema.instant(), event_ids: schema.text(), ...signature },
      primaryKey: ['position'],
      appendOnly: true,
    });
  }
}
