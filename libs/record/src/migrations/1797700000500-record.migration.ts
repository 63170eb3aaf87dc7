import { Migration, type Schema } from '#database';

export class Record1797700000500 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    const version = {
      resource_key: schema.wholeKey(),
      version: schema.integer(),
      reference: schema.text(110),
      type: schema.text(40),
      updated_at: schema.instant(),
      method: schema.text(6),
      is_read_only: schema.flag(),
      residents: schema.text(),
      content: schema.text(),
    };
    const byTime = [{ on: ['type', 'updated_at', 'resource_key'] }, { on: ['updated_at', 'resource_key'] }];
    await schema.createTable('fhir_resource', {
      columns: version,
      primaryKey: ['resource_key'],
      indexes: [{ on: ['reference'], unique: true }, { on: ['type', 'resource_key'] }, ...byTime],
    });
    await schema.createTable('fhir_version', {
      columns: version,
      primaryKey: ['resource_key', 'version'],
      indexes: byTime,
    });

    // No foreign keys: these are rebuilt from the resources, and checking one would cost as much as writing the row.
    const indexed = { resource_key: schema.wholeKey(), slot: schema.integer() };
    await schema.createTable('fhir_term', {
      columns: { ...indexed, term: schema.text(200), qualifier: schema.wholeKey() },
      primaryKey: ['resource_key', 'slot', 'term', 'qualifier'],
      indexes: [{ on: ['slot', 'term', 'qualifier', 'resource_key'] }],
      narrow: true,
    });
    const number = schema.wholeKey();
    await schema.createTable('fhir_range', {
      columns: {
        ...indexed,
        ordinal: schema.integer(),
        low: number,
        high: number,
        unit_system: number,
        unit_code: number,
        unit_text: number,
      },
      primaryKey: ['resource_key', 'slot', 'ordinal'],
      indexes: [{ on: ['slot', 'high', 'low', 'resource_key'] }],
      narrow: true,
    });

    await schema.createTable('fhir_saved_search', {
      columns: { id: schema.id(), state: schema.text(), expires_at: schema.instant() },
      indexes: [{ on: ['expires_at'] }],
    });
    await schema.createTable('fhir_definition', {
      columns: { id: schema.id(), loaded_at: schema.instant(), content: schema.text() },
      indexes: [{ on: ['loaded_at'] }],
    });
    await schema.createTable('fhir_reindex', { columns: { id: schema.id(), after_key: schema.wholeKey() } });
  }
}
