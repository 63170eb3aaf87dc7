import { Migration, type Schema } from '#database';

export class FormerResidents1797700001000 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('fhir_former_resident', {
      columns: { resident_id: schema.id(), resource_key: schema.wholeKey(), version: schema.integer() },
      primaryKey: ['resident_id', 'resource_key', 'version'],
      narrow: true,
    });
  }
}
