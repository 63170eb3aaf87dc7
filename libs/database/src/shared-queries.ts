import type { Driver, QueryRunner } from 'typeorm';
import { Deferred } from './deferred.js';
import type { Dialect, Insertion } from './dialects/dialect.js';
import { Batcher } from './batcher.js';
import { countRows, MANY_ROWS } from './insertions.js';
import { bind } from './statement.js';
import type { Row, Table } from './table.js';

type Alone = <T>(query: (runner: QueryRunner) => Promise<T>) => Promise<T>;

/** What a transaction leaves to do if it has made no query. */
export interface Commit {
  insertions: Insertion[];
  lastWork: Deferred;
}

/** Work that needs no connection of its own. Calls that are ready together share a round trip, and a commit. */
export class SharedQueries {
  private readonly lookups = new Map<string, Batcher<string, Row | undefined>>();
  private readonly commits = new Map<string, Batcher<Commit, never>>();

  constructor(
    private readonly dialect: Dialect,
    private readonly driver: Driver,
    private readonly alone: Alone,
    private readonly transaction: (commit: Commit) => Promise<void>,
    private readonly isOutage: (error: unknown) => boolean,
  ) {}

  /** The row with a value in a unique column, as stored. */
  find(table: Table, column: string, key: string): Promise<Row | undefined> {
    return this.gathering(this.lookups, `${table.name}.${column}`, (keys) => this.select(table, column, keys)).add(key);
  }

  /** Commits a transaction that only inserts. */
  async commit(commit: Commit): Promise<void> {
    const { insertions } = commit;
    if (countRows(insertions) >= MANY_ROWS) {
      await this.insert([commit]);
      return;
    }
    // Only those of the same tables go together, so that the statements to prepare stay few.
    const tables = [...new Set(insertions.map(({ table }) => table.name))].join();
    await this.gathering(this.commits, tables, (all) => this.insert(all)).add(commit);
  }

  private gathering<Item, Result>(
    known: Map<string, Batcher<Item, Result>>,
    name: string,
    work: (items: Item[]) => Promise<Result[]>,
  ): Batcher<Item, Result> {
    const gathering = known.get(name) ?? new Batcher(work, this.isOutage);
    known.set(name, gathering);
    return gathering;
  }

  private async select(table: Table, column: string, keys: string[]): Promise<(Row | undefined)[]> {
    const [condition, values] =
      this.dialect.oneOf?.(column, keys) ??
      bind({ sql: `"${column}" IN (:...keys)`, parameters: { keys } }, this.driver);
    const rows = await this.alone((runner) => this.dialect.repeated(runner, table.selectWhere([condition]), values));
    const byKey = new Map(rows.map((row) => [row[column], row]));
    // Copies, as two callers may have asked for one row.
    return keys.map((key) => (byKey.has(key) ? { ...byKey.get(key) } : undefined));
  }

  private async insert(commits: Commit[]): Promise<never[]> {
    const { dialect } = this;
    const insertions = commits.flatMap((commit) => commit.insertions);
    const lastWork = Deferred.joined(commits.map((commit) => commit.lastWork));
    if (lastWork.isEmpty && dialect.insertAlone)
      await this.alone(async (runner) => dialect.insertAlone?.(runner, insertions));
    else await this.transaction({ insertions, lastWork });
    return [];
  }
}
