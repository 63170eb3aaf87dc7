import { hash } from 'node:crypto';
import { type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { Lock } from '../locks.js';
import type { Row, TableRows } from '../table.js';
import type { Connection, Outcome, Query } from './dialect.js';

/** Searches have endless shapes, and the server keeps each named statement on every connection. */
const MAX_NAMED_QUERIES = 150;
/** A plan that was made for an empty table would otherwise read all of it until autovacuum next analyses it. */
const PLAN_MILLISECONDS = 2000;

/** The part of the `pg` package's client that is used here. TypeORM's query runner hands the client out. */
export interface PgClient {
  query(query: {
    name?: string;
    text: string;
    values?: unknown[];
    query_timeout?: number;
  }): Promise<{ rows: Row[]; rowCount: number | null }>;
  on(event: 'error', listener: () => void): unknown;
  end(): Promise<void>;
}

const statementNames = new Map<string, string>();
const plannedAt = new WeakMap<PgClient, number>();
let namedQueries = 0;

/** Calls the `pg` client directly, because TypeORM names no statement and the server would plan each one anew. */
export class PostgresConnection implements Connection {
  private failure: Error | undefined;

  /** @param timeout How long the server may stay silent, in milliseconds. */
  constructor(
    private readonly runner: QueryRunner,
    private readonly client: PgClient,
    private readonly timeout: number | undefined,
  ) {}

  query({ sql, values, plan }: Query): Promise<Outcome> {
    const isNamed = plan === 'one' && (statementNames.has(sql) || namedQueries++ < MAX_NAMED_QUERIES);
    return isNamed ? this.sendNamed(sql, values) : this.send(sql, values);
  }

  /** Each column is one array, so one prepared statement takes any number of rows for all the tables. */
  async insert(tables: TableRows[]): Promise<void> {
    const arrays: unknown[] = [];
    const inserts = tables.map(
      (part, index) =>
        `part${index} AS (INSERT INTO "${part.table.name}" (${part.table.columnList}) SELECT * FROM ${unnest(part, arrays)})`,
    );
    await this.sendNamed(`WITH ${inserts.join(', ')} SELECT 1`, arrays);
  }

  async update(part: TableRows): Promise<void> {
    const { name, columns, columnList } = part.table;
    const arrays: unknown[] = [];
    const assignments = columns.filter((one) => !one.isPrimary).map((one) => `"${one.name}" = given."${one.name}"`);
    const keys = columns.filter((one) => one.isPrimary).map((one) => `stored."${one.name}" = given."${one.name}"`);
    const given = `${unnest(part, arrays)} given (${columnList})`;
    await this.sendNamed(
      `UPDATE "${name}" stored SET ${assignments.join(', ')} FROM ${given} WHERE ${keys.join(' AND ')}`,
      arrays,
    );
  }

  async begin(locks: Lock[]): Promise<void> {
    await this.send(['BEGIN', ...locks.map(lockStatement)].join('; '));
  }

  async lock(locks: Lock[]): Promise<void> {
    await this.send(locks.map(lockStatement).join('; '));
  }

  /** After a failed statement, the server treats COMMIT as ROLLBACK and reports no error. */
  async commit(): Promise<void> {
    if (this.failure) throw this.failure;
    await this.send('COMMIT');
  }

  async rollback(): Promise<void> {
    await this.send('ROLLBACK');
  }

  release(): Promise<void> {
    return this.runner.release();
  }

  private async sendNamed(text: string, values: unknown[]): Promise<Outcome> {
    if (performance.now() - (plannedAt.get(this.client) ?? 0) >= PLAN_MILLISECONDS) {
      plannedAt.set(this.client, performance.now());
      await this.send('DISCARD PLANS');
    }
    const name = statementNames.get(text) ?? `rai_${statementNames.size}`;
    statementNames.set(text, name);
    return this.send(text, values, name);
  }

  private async send(text: string, values?: unknown[], name?: string): Promise<Outcome> {
    if (this.runner.isReleased) throw new QueryRunnerAlreadyReleasedError();
    try {
      const { rows, rowCount } = await this.client.query({ name, text, values, query_timeout: this.timeout });
      return { rows, changes: rowCount ?? undefined };
    } catch (error) {
      this.failure ??= error as Error;
      // A network that drops packets reports nothing, and the connection would otherwise keep its place in the pool.
      if ((error as Error).message === 'Query read timeout') await this.client.end();
      throw error;
    }
  }
}

/** The key is a number made from a hash, so it is safe in the statement's text. */
export function lockStatement({ name, mode }: Lock): string {
  const key = hash('sha256', name, 'buffer').readBigInt64BE();
  return `SELECT pg_advisory_xact_lock${mode === 'shared' ? '_shared' : ''}(${key})`;
}

/** Adds an array for each column to the statement's values, and gives the SQL that reads them as rows. */
function unnest({ table, rows }: TableRows, arrays: unknown[]): string {
  const columns = table.columns.map(({ type, valueIn }) => {
    const values = rows.map(valueIn);
    // The driver would quote and escape each number as if it were text.
    const array = values.every(Number.isSafeInteger) ? `{${values.join()}}` : values;
    return `$${arrays.push(array)}::${type}[]`;
  });
  return `unnest(${columns.join(', ')})`;
}
