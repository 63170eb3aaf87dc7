import { Migration, type Schema } from '#database';

export class Lab1797700001400 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('lab_report', {
      columns: {
        ...schema.stored(),
        status: schema.text(20),
        owner: schema.text(140),
        resident_id: schema.nullable(schema.id('resident')),
        claimed_id: schema.nullable(schema.id()),
        carrier: schema.nullable(schema.text(140)),
        sha256: schema.id(),
        number_key: schema.nullable(schema.id()),
        day: schema.nullable(schema.day()),
        name_key: schema.nullable(schema.id()),
        origin: schema.text(),
        reading: schema.nullable(schema.text()),
        review: schema.text(),
        filed: schema.text(),
        delivery: schema.nullable(schema.text()),
        steps: schema.text(),
      },
      indexes: [
        { on: ['status', 'id'] },
        { on: ['resident_id', 'day'] },
        { on: ['claimed_id'] },
        { on: ['carrier'] },
        { on: ['sha256'] },
        { on: ['number_key'] },
        { on: ['name_key', 'day'] },
      ],
    });
    await schema.createTable('lab_file_part', {
      columns: { report_id: schema.id('lab_report'), ordinal: schema.integer(), content: schema.text() },
      primaryKey: ['report_id', 'ordinal'],
    });
    await schema.createTable('lab_name', {
      columns: {
        id: schema.id(),
        digest: schema.id(),
        laboratory: schema.text(200),
        test_name: schema.text(200),
        unit: schema.text(200),
        code: schema.text(10),
        display: schema.nullable(schema.text(300)),
        created_at: schema.instant(),
      },
      indexes: [{ on: ['digest'], unique: true }],
    });
    await schema.createTable('loinc_code', {
      columns: {
        code: schema.text(10),
        display: schema.text(300),
        display_key: schema.text(200),
        component_key: schema.text(200),
        specimen: schema.text(100),
        units: schema.text(200),
      },
      primaryKey: ['code'],
      indexes: [{ on: ['display_key'] }, { on: ['component_key'] }],
    });
  }
}
