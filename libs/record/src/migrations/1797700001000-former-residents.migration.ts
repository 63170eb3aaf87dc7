import { Migration, type Schema } from '#database';

interface Past {
  resource_key: number | string;
  version: number;
  residents: string;
}

const AFTER =
  "SELECT resource_key, version, residents FROM fhir_version WHERE residents <> '' AND resource_key >= :resource_key " +
  'AND (resource_key > :resource_key OR version > :version) ORDER BY resource_key ASC, version ASC';

export class FormerResidents1797700001000 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('fhir_former_resident', {
      columns: { resident_id: schema.id(), resource_key: schema.wholeKey(), version: schema.integer() },
      primaryKey: ['resident_id', 'resource_key', 'version'],
      narrow: true,
    });
    // Every past version is listed. One whose resource is still about the resident is merely found twice.
    for (let last: Past | undefined = { resource_key: -1, version: 0, residents: '' }; last;) {
      const versions: Past[] = await schema.select<Past>(AFTER, last, 500);
      const rows = versions.flatMap(({ residents, ...version }) =>
        residents.split(' ').map((resident_id) => ({ resident_id, ...version })),
      );
      for (let start = 0; start < rows.length; start += 500)
        await schema.insert('fhir_former_resident', rows.slice(start, start + 500));
      last = versions.at(-1);
    }
  }
}
