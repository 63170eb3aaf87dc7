import { Migration, Schema } from '#database';

export class RightResident1797700001900 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for (const column of ['accepts_tests', 'all_patients']) {
      await schema.addColumn('hl7_sender', column, schema.flag());
      await schema.fill('hl7_sender', column, false);
    }
    await schema.createTable('hl7_message_resident', {
      columns: { id: schema.id(), message_id: schema.id(), resident_id: schema.id(), expires_at: schema.instant() },
      indexes: [{ on: ['resident_id', 'message_id'] }, { on: ['message_id'] }, { on: ['expires_at'] }],
    });
    await schema.createTable('import_link', {
      columns: { ...schema.stored(), reference: schema.text(72), resident_id: schema.id() },
      indexes: [{ on: ['reference'], unique: true }, { on: ['resident_id'] }],
    });
    await schema.addColumn('sync_link', 'merged_from', schema.id());
  }
}
