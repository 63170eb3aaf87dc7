import { Migration, type Schema } from '#database';

export class Mapper1797700001300 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('template_version', {
      columns: {
        id: schema.id(),
        name: schema.text(200),
        version: schema.integer(),
        is_current: schema.flag(),
        type: schema.text(10),
        size: schema.integer(),
        content: schema.nullable(schema.text()),
        created_at: schema.instant(),
      },
      indexes: [{ on: ['name', 'version'] }, { on: ['is_current', 'size'] }],
    });
    await schema.createTable('hl7_sender', {
      columns: {
        ...schema.stored(),
        name: schema.text(200),
        client_id: schema.id(),
        addresses: schema.text(),
        wards: schema.text(),
        time_zone: schema.nullable(schema.text(100)),
        charset: schema.nullable(schema.text(40)),
        authority: schema.nullable(schema.text(200)),
        template_folder: schema.nullable(schema.text(200)),
        active: schema.flag(),
      },
      indexes: [{ on: ['deleted_at'] }],
    });
    await schema.createTable('hl7_message', {
      columns: {
        id: schema.id(),
        client_id: schema.id(),
        digest: schema.id(),
        mandate: schema.text(),
        type: schema.text(20),
        control_id: schema.text(200),
        status: schema.text(10),
        attempts: schema.integer(),
        sealed_reason: schema.nullable(schema.text()),
        sealed_content: schema.nullable(schema.text()),
        received_at: schema.instant(),
        tried_at: schema.instant(),
        expires_at: schema.instant(),
      },
      indexes: [
        { on: ['digest'] },
        { on: ['status', 'id'] },
        { on: ['client_id', 'status', 'id'] },
        { on: ['expires_at'] },
      ],
    });
  }
}
