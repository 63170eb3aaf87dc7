import { Migration, type Schema } from '#database';

const MENTIONING =
  "SELECT resource_key, content FROM fhir_resource WHERE resource_key > :after AND content LIKE '%Binary/%' " +
  'ORDER BY resource_key ASC';

/** Indexes the Binaries that resources link to. One pass over the table takes far less time than a reindex would. */
export class FileLinks1797700001600 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for (let after: number | string | undefined = -1; after !== undefined;) {
      const found: { resource_key: number | string; content: string }[] = await schema.select(
        MENTIONING,
        { after },
        20,
      );
      const rows = found.flatMap(({ resource_key, content }) =>
        [...new Set(content.match(/(?<=["/])Binary\/[A-Za-z0-9.-]{1,64}(?=["/])/g))].map((term) => ({
          resource_key,
          slot: 3,
          term,
          qualifier: 0,
        })),
      );
      for (let start = 0; start < rows.length; start += 400)
        await schema.insert('fhir_term', rows.slice(start, start + 400));
      after = found.at(-1)?.resource_key;
    }
  }
}
