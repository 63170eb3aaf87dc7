import { Injectable } from '@nestjs/common';
import { chunks, Database, pauseIfBusy, type Statement } from '#database';
import { anyOf, Sql } from './sql.js';
import { countLoaded } from './load-budget.js';
import { StoredResource } from './record.entity.js';
import { partsOf, type Sized } from './sized.js';

/** Most resources are smaller, so that a usual page takes one query. */
const SMALL_BYTES = 8192;
const COLUMNS = 'resource_key, version, reference, type, updated_at, method, is_read_only, residents';

type Table = 'fhir_resource' | 'fhir_version';
type Loaded<Row> = Row & { content: string };

const idOf = ({ resource_key, version }: Pick<Sized, 'resource_key' | 'version'>): string =>
  `${resource_key} ${version}`;

/**
 * Lists versions with their sizes, and loads the content of those that are then chosen. It applies no caller's limits.
 * A resource may have 32 MB, so a count of rows says nothing of the memory that they need.
 */
@Injectable()
export class ContentRepository {
  constructor(private readonly database: Database) {}

  /**
   * @param statement Its SQL starts at FROM, and `prefix` may be a WITH clause.
   * @param withSmall Whether small contents come along, for rows that are likely to be used.
   */
  async select(statement: Statement, withSmall: boolean, prefix = ''): Promise<Sized[]> {
    const bytes = this.database.sql.bytesOf('content');
    const content = withSmall ? `, CASE WHEN ${bytes} <= ${SMALL_BYTES} THEN content END AS content` : '';
    const sql = `${prefix}SELECT ${COLUMNS}, ${bytes} AS bytes${content} ${statement.sql}`;
    const rows = (await this.database.select({ ...statement, sql }, StoredResource)) as unknown as Sized[];
    for (const row of rows) {
      row.bytes = Number(row.bytes);
      row.content ??= undefined;
    }
    return rows;
  }

  /** Current versions, in the order of the keys. */
  async list(keys: number[], withSmall = false): Promise<Sized[]> {
    const rows = await this.among('fhir_resource', 'resource_key', keys, withSmall);
    const byKey = new Map(rows.map((row) => [row.resource_key, row]));
    return keys.flatMap((key) => byKey.get(key) ?? []);
  }

  listPast(keys: number[]): Promise<Sized[]> {
    return this.among('fhir_version', 'resource_key', keys, false);
  }

  listOfType(type: string, after: number, since: number, limit: number): Promise<Sized[]> {
    // The no-op keeps the planner on the index that gives the order.
    const sql =
      'FROM fhir_resource WHERE type = :type AND resource_key > :after AND updated_at + 0 > :since ORDER BY resource_key ASC';
    return this.select({ sql, parameters: { type, after, since }, limit }, false);
  }

  listByReference(references: string[]): Promise<Sized[]> {
    return this.among('fhir_resource', 'reference', references, true);
  }

  /** Loads rows that a request holds all at once. They count against its budget before they are loaded. */
  load<Row extends Sized>(rows: Row[]): Promise<Loaded<Row>[]> {
    return this.withContents(countLoaded(rows));
  }

  /** Loads rows a part at a time, for long work. */
  async *inParts<Row extends Sized>(rows: Row[], maxRows = 200): AsyncIterable<Loaded<Row>[]> {
    for (const part of partsOf(rows, undefined, maxRows)) yield await this.withContents(part);
  }

  /** The current versions of some resources, a part at a time. */
  async *currentInParts(keys: number[], maxRows = 200): AsyncIterable<Loaded<Sized>[]> {
    for (const part of chunks(keys, maxRows)) yield* this.inParts(await this.list(part, true), maxRows);
  }

  /** Splits keys so that all the versions of each part fit in memory together. */
  async *keysInParts(keys: number[]): AsyncIterable<number[]> {
    for (const chunk of chunks(keys, 200)) {
      const sizes = new Map(chunk.map((key) => [key, 0]));
      for (const { resource_key, bytes } of [...(await this.list(chunk)), ...(await this.listPast(chunk))])
        sizes.set(resource_key, (sizes.get(resource_key) ?? 0) + bytes);
      for (const part of partsOf([...sizes].map(([key, bytes]) => ({ key, bytes })))) yield part.map(({ key }) => key);
    }
  }

  /** Every version of some resources, a part at a time. */
  async *versionsInParts(keys: number[]): AsyncIterable<Loaded<Sized & { isCurrent: boolean }>[]> {
    for (const part of chunks(keys, 200)) {
      const current = (await this.list(part, true)).map((row) => ({ ...row, isCurrent: true }));
      const past = (await this.listPast(part)).map((row) => ({ ...row, isCurrent: false }));
      yield* this.inParts([...current, ...past]);
    }
  }

  /** Loads exactly the listed versions, even if they have been replaced since. Erased ones are left out. */
  private async withContents<Row extends Sized>(rows: Row[]): Promise<Loaded<Row>[]> {
    if (rows.every(({ content }) => content !== undefined)) return rows as Loaded<Row>[];
    const contents = new Map<string, string>();
    for (const table of ['fhir_resource', 'fhir_version']) {
      const missing = rows.filter((row) => row.content === undefined && !contents.has(idOf(row)));
      // A query blocks the event loop while it is read, so each loads less than a page.
      for (const part of partsOf(missing, 2 ** 21, 200)) {
        const sql = new Sql();
        const keys = sql.list(part.map((row) => row.resource_key));
        const exact = part.map(
          (row) => `resource_key = ${sql.value(row.resource_key)} AND version = ${sql.value(row.version)}`,
        );
        const found = await this.database.select<Loaded<Sized>>({
          sql: `SELECT resource_key, version, content FROM ${table} WHERE resource_key IN ${keys} AND CASE WHEN ${anyOf(exact)} THEN 1 ELSE 0 END = 1`,
          parameters: sql.parameters,
        });
        for (const row of found) contents.set(idOf(row), row.content);
        await pauseIfBusy();
      }
    }
    return rows.flatMap((row) => {
      if (row.content !== undefined) return row as Loaded<Row>;
      const content = contents.get(idOf(row));
      return content === undefined ? [] : { ...row, content };
    });
  }

  private async among(table: Table, column: string, values: unknown[], withSmall: boolean): Promise<Sized[]> {
    const found: Sized[][] = [];
    for (const part of chunks(values)) {
      const sql = `FROM ${table} WHERE ${column} IN (:...part)`;
      const plan = part.length === 1 ? 'one' : undefined;
      found.push(await this.select({ sql, parameters: { part }, plan }, withSmall));
    }
    return found.flat();
  }
}
