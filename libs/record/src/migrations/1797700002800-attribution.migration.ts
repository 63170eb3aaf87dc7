import { Migration, type Schema } from '#database';

/** Resources that may name a resident without a reference, and those that have changed their resident. */
const DOUBTFUL =
  "SELECT resource_key FROM fhir_resource WHERE resource_key > :after AND type <> 'Patient' " +
  "AND (residents = '' OR type = 'Group' OR (content NOT LIKE '%\"reference\":\"Patient/%' AND " +
  "(content LIKE '%/Patient/%' OR content LIKE '%\"identifier\":%')) OR EXISTS " +
  '(SELECT 1 FROM fhir_version past WHERE past.resource_key = fhir_resource.resource_key ' +
  'AND past.residents <> fhir_resource.residents)) ORDER BY resource_key ASC';

/** Marks the resources whose residents the server works out anew when it starts. */
export class Attribution1797700002800 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for (let after: number | string | undefined = -1; after !== undefined;) {
      const found: { resource_key: number | string }[] = await schema.select(DOUBTFUL, { after }, 400);
      const marks = found.map(({ resource_key }) => ({ resource_key, slot: 9, term: 'unchecked', qualifier: 0 }));
      if (marks.length > 0) await schema.insert('fhir_term', marks);
      after = found.at(-1)?.resource_key;
    }
  }
}
