import { Migration, type Schema } from '#database';

export class AuditChecks1797700002910 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const signature = { key_id: schema.text(16), mac: schema.text(64) };
    await schema.createTable('audit_key', {
      columns: {
        id: schema.id(),
        lost_at: schema.nullable(schema.instant()),
        lost_to: schema.nullable(schema.integer()),
        ...signature,
      },
    });
    await schema.createTable('audit_check', { columns: { id: schema.id(), state: schema.text(), ...signature } });
  }
}
