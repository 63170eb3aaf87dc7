import { Migration, type Schema } from '#database';

export class Archive1797700001520 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('audit_archive', {
      columns: {
        first_position: schema.integer(),
        last_position: schema.integer(),
        previous_mac: schema.nullable(schema.text(64)),
        last_mac: schema.text(64),
        events: schema.integer(),
        last_event_at: schema.instant(),
        archived_at: schema.instant(),
        key_id: schema.text(16),
        mac: schema.text(64),
      },
      primaryKey: ['first_position'],
      appendOnly: true,
    });
    await schema.createTable('audit_permit', { columns: { id: schema.id() } });
    for (const table of ['audit_event', 'audit_resident', 'audit_seal'])
      await schema.permitDeletes(table, 'audit_permit');
  }
}
