import { chunks, Migration, type Schema } from '#database';
import { needsResident } from '../search/rights/rights.js';

interface Row {
  resource_key: number | string;
  type: string;
}

const NOBODYS =
  "SELECT resource_key, type FROM fhir_resource heir WHERE resource_key > :after AND residents = '' AND method <> 'DELETE' " +
  'AND (SELECT COUNT(*) FROM fhir_term link INNER JOIN fhir_resource target ON target.reference = link.term ' +
  "WHERE link.resource_key = heir.resource_key AND link.slot + 0 = 1 AND target.residents <> '') > 0 ORDER BY resource_key ASC";

const TARGETS =
  'SELECT DISTINCT target.residents FROM fhir_term link INNER JOIN fhir_resource target ON target.reference = link.term ' +
  "WHERE link.resource_key = :resource_key AND link.slot + 0 = 1 AND target.residents <> '' ORDER BY target.residents ASC";

/** Returns a resource that was open to all wards, such as a Device's part, the residents of what it refers to. */
export class LinkedResidents1797700002700 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    // Each pass follows the links one step further.
    while (await this.pass(schema));
  }

  private async pass(schema: Schema): Promise<boolean> {
    let hasChanged = false;
    for (let after: Row['resource_key'] | undefined = -1; after !== undefined;) {
      const found: Row[] = await schema.select(NOBODYS, { after }, 200);
      for (const { resource_key } of found.filter(({ type }) => !needsResident(type))) {
        await this.attribute(schema, resource_key);
        hasChanged = true;
      }
      after = found.at(-1)?.resource_key;
    }
    return hasChanged;
  }

  private async attribute(schema: Schema, resource_key: Row['resource_key']): Promise<void> {
    const targets = await schema.select<{ residents: string }>(TARGETS, { resource_key }, 10_000);
    const ids = [...new Set(targets.flatMap(({ residents }) => residents.split(' ')))];
    for (const table of ['fhir_resource', 'fhir_version'])
      await schema.execute(
        `UPDATE ${table} SET residents = :residents WHERE resource_key = :resource_key AND residents = ''`,
        { residents: ids.join(' '), resource_key },
      );
    for (const part of chunks(ids, 400))
      await schema.insert(
        'fhir_term',
        part.map((term) => ({ resource_key, slot: 2, term, qualifier: 0 })),
      );
  }
}
