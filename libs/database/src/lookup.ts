import { chunks } from './chunks.js';
import type { Outcome, Query, SqlPhrases } from './dialects/dialect.js';
import type { Row, Table, TableColumn } from './table.js';

/** Each database takes a long list as one parameter. */
const MAX_KEYS = 2000;

/** A query for the rows of a table that have one of some values in a column. Look-ups of one kind can be joined. */
export class LookupKind {
  private readonly key: TableColumn;
  private readonly select: string;

  /** @param properties What to select besides the key. By default it is everything. */
  constructor(
    private readonly table: Table,
    private readonly phrases: SqlPhrases,
    keyProperty: string,
    properties?: readonly string[],
  ) {
    const key = table.columns.find(({ property }) => property === keyProperty);
    if (!key) throw new Error(`The table ${table.name} has no column for ${keyProperty}.`);
    const selected = table.columns.filter((one) => one === key || (properties?.includes(one.property) ?? true));
    this.key = key;
    this.select = `SELECT ${selected.map(({ name }) => `"${name}"`).join(', ')} FROM "${table.name}"`;
  }

  /** Returns raw rows, as the driver gives them. */
  async fetch(run: (query: Query) => Promise<Outcome>, keys: readonly unknown[]): Promise<Row[]> {
    let found: Row[] = [];
    for (const part of chunks([...new Set(keys)], MAX_KEYS)) {
      const { sql, values } = this.phrases.oneOf(this.key, part);
      const { rows = [] } = await run({ sql: `${this.select} WHERE ${sql}`, values, plan: 'one' });
      found = found.concat(rows);
    }
    return found;
  }

  /** Picks one caller's rows out of those that were fetched for several. */
  among(rows: Row[], keys: readonly unknown[]): Row[] {
    const wanted = new Set(keys);
    return rows.filter((row) => wanted.has(this.key.fromStored(row[this.key.name])));
  }

  /** Converts copies of the rows, because two callers may have asked for the same row. */
  entitiesOf<T>(rows: Row[]): T[] {
    return this.table.read(rows.map((row) => ({ ...row })));
  }
}

/** A look-up and what it found. */
export interface Reading {
  kind: LookupKind;
  keys: readonly unknown[];
  rows: Row[];
}
