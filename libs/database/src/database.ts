import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type DataSource,
  type EntityManager,
  QueryFailedError,
  type QueryRunner,
  QueryRunnerAlreadyReleasedError,
} from 'typeorm';
import { chunks } from './chunks.js';
import { findSettings, settingsOf } from './data-source.js';
import { type LastWork, WriteConflict } from './deferred.js';
import type { Dialect, DriverError, FaultKind, Insertion, LockMode } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { SqliteConnections } from './dialects/sqlite-connections.js';
import { PendingInserts } from './dialects/sqlite-pending.js';
import { SharedQueries } from './shared-queries.js';
import { bind, type Statement } from './statement.js';
import { type EntityClass, type Row, Table } from './table.js';
import { type Connection, Transaction } from './transaction.js';

const MAX_ATTEMPTS = 6;
/** With more, a statement is a list of some length that is seldom seen again. */
const MAX_KEPT_VALUES = 12;

type Query<T> = (manager: EntityManager, runner: QueryRunner) => Promise<T>;

/** The only way to the database. Queries join the transaction that their caller is in. */
export class Database {
  private readonly dialect: Dialect;
  private readonly current = new AsyncLocalStorage<Transaction | undefined>();
  private readonly shared: SharedQueries;
  private readonly embedded: SqliteConnections | undefined;
  private readonly pending: PendingInserts | undefined;
  /** Connections that are held or waited for. */
  private wanted = 0;

  constructor(
    readonly dataSource: DataSource,
    settings = findSettings(dataSource),
  ) {
    this.dialect = dialectOf(dataSource);
    if (this.dialect.isEmbedded) {
      this.embedded = new SqliteConnections(dataSource, settings);
      this.pending = settings && new PendingInserts(dataSource, settings, (rows) => this.insertOnce(rows));
    }
    this.shared = new SharedQueries(
      this.dialect,
      dataSource.driver,
      (query) => this.alone((_, runner) => query(runner)),
      ({ insertions, lastWork }) =>
        this.attempt(async () => {
          const transaction = this.requireTransaction();
          await lastWork.run();
          await transaction.insert(insertions);
          await transaction.runner();
        }),
      (error) => ['outage', 'overdue'].includes(this.faultKind(error) ?? ''),
    );
  }

  /** Counted here rather than asked of the drivers, so that it means the same on each database. */
  get pool(): { size: number; busy: number; waiting: number } {
    const size = this.embedded ? 1 : settingsOf(this.dataSource).databasePool;
    return { size, busy: Math.min(this.wanted, size), waiting: Math.max(0, this.wanted - size) };
  }

  /** Runs queries in the current transaction, or on their own if there is none. */
  async run<T>(query: Query<T>): Promise<T> {
    const transaction = this.transactionInProgress();
    if (!transaction) return this.alone(query);
    const runner = await transaction.runner();
    return query(runner.manager, runner);
  }

  /** The row with a unique key. It joins a transaction that has begun but does not begin one, as slow work may follow. */
  async findUnique<T extends object>(entity: EntityClass<T>, key: Partial<T>): Promise<T | null> {
    const table = Table.of(this.dataSource, entity);
    const transaction = this.transactionInProgress();
    const [[column, value] = [], another] = Object.entries(key);
    const row =
      !transaction && column && !another && typeof value === 'string'
        ? await this.shared.find(table, column, value)
        : await this.findUnshared(table, key, transaction);
    return row ? (table.read<T>([row])[0] ?? null) : null;
  }

  /** The rows, deleted ones too, that have one of the values in a column. */
  async findAmong<T extends object>(
    entity: EntityClass<T>,
    column: keyof T & string,
    values: readonly unknown[],
  ): Promise<T[]> {
    const { name, columnList } = Table.of(this.dataSource, entity);
    const found: T[][] = [];
    for (const part of chunks(values)) {
      found.push(
        await this.select(
          {
            sql: `SELECT ${columnList} FROM "${name}" WHERE "${column}" IN (:...part)`,
            parameters: { part },
            hasOnePlan: part.length === 1,
          },
          entity,
        ),
      );
    }
    return found.flat();
  }

  /** SQL for `column IN (subquery)` where the subquery is known to be the small side. */
  among(column: string, subquery: string): string {
    return this.dialect.among(column, subquery);
  }

  /** Narrows a SELECT that ends in conditions, so that each value of the subquery is looked up in an index. */
  selectAmong(select: string, column: string, subquery: string): string {
    return this.dialect.selectAmong?.(select, column, subquery) ?? `${select} AND ${this.among(column, subquery)}`;
  }

  /** SQL for `column IN (subquery)` where the rows are found otherwise, and the subquery must run only once. */
  isIn(column: string, subquery: string): string {
    return this.dialect.isIn(column, subquery);
  }

  /** SQL for the size of a text column, which does not read the text. */
  bytesOf(column: string): string {
    return this.dialect.bytesOf(column);
  }

  /** SQL for `column IN (list)` where each text of the list is known to match few rows. */
  amongRare(column: string, list: string): string {
    return this.dialect.amongRare?.(column, list) ?? `${column} IN (${list})`;
  }

  /** A query written by hand, in SQL that all three databases take. With an entity, it selects that entity's columns. */
  async select<T extends object>(statement: Statement, entity?: EntityClass<T>): Promise<T[]> {
    const [text, values] = bind(statement, this.dataSource.driver);
    const { limit, offset = 0 } = statement;
    const sql = limit === undefined ? text : `${text} ${this.dialect.rows(limit, offset)}`;
    const mayKeep = statement.hasOnePlan && values.length <= MAX_KEPT_VALUES;
    const rows = await this.run(
      (manager, runner) =>
        (mayKeep ? this.dialect.recurring?.(runner, sql, values) : undefined) ?? manager.query<Row[]>(sql, values),
    );
    return entity ? Table.of(this.dataSource, entity).read<T>(rows) : (rows as T[]);
  }

  insert<T extends object>(entity: EntityClass<T>, rows: T[]): Promise<void> {
    return this.insertAll([entity, rows]);
  }

  /** Rows for several tables, parents first. In a transaction, a fault may surface at the next query or the commit. */
  async insertAll<T extends object[]>(
    ...parts: { [Index in keyof T]: [EntityClass<T[Index]>, T[Index][]] }
  ): Promise<void> {
    const insertions = parts.flatMap(([entity, rows]) =>
      rows.length > 0 ? { table: Table.of(this.dataSource, entity), rows: rows as Row[] } : [],
    );
    await this.transaction(() => this.requireTransaction().insert(insertions));
  }

  /** Writes every column of a row. The caller holds the lock that guards it. */
  async update<T extends object>(entity: EntityClass<T>, row: T): Promise<void> {
    const { name, columns } = Table.of(this.dataSource, entity);
    const ordered = columns.toSorted((a, b) => Number(a.isPrimary) - Number(b.isPrimary));
    const values = this.assignments(ordered.map((column) => column.name));
    const keys = values.splice(ordered.findIndex(({ isPrimary }) => isPrimary));
    const sql = `UPDATE "${name}" SET ${values.join(', ')} WHERE ${keys.join(' AND ')}`;
    const parameters = ordered.map((column) => column.toStored((row as Row)[column.name]));
    await this.change(sql, parameters, true);
  }

  /** Removes for good the rows that have one of the values in a column. */
  async deleteAmong<T extends object>(
    entity: EntityClass<T>,
    column: keyof T & string,
    values: readonly unknown[],
  ): Promise<void> {
    const sql = `DELETE FROM "${Table.of(this.dataSource, entity).name}" WHERE "${column}" IN (:...part)`;
    for (const part of chunks(values))
      await this.change(...bind({ sql, parameters: { part } }, this.dataSource.driver), part.length === 1);
  }

  /** How many rows, deleted ones apart, have each of the values in `column`. A value with none is left out. */
  async countBy<T extends object>(
    entity: EntityClass<T>,
    column: keyof T & string,
    values: string[],
  ): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    for (const part of chunks(values)) {
      const rows = await this.run((manager) =>
        manager
          .createQueryBuilder(entity, 'counted')
          .select(`counted.${column}`, 'value')
          .addSelect('COUNT(*)', 'total')
          .where(`counted.${column} IN (:...part)`, { part })
          .groupBy(`counted.${column}`)
          .getRawMany<{ value: string; total: number | string }>(),
      );
      for (const { value, total } of rows) counts.set(value, Number(total));
    }
    return counts;
  }

  /**
   * Commits all of `work` or none. After a deadlock, or a unique key lost to a concurrent writer, the whole of `work`
   * runs again and so sees the winner's rows. It must therefore leave effects outside the database to `afterCommit`.
   */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.transactionInProgress()) return work();
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(work, attempt > 1);
      } catch (error) {
        const kind = this.faultKind(error);
        if (attempt === MAX_ATTEMPTS || (kind !== 'collision' && kind !== 'duplicate')) throw error;
        await sleep(Math.random() * 5 * 2 ** attempt);
      }
    }
  }

  /**
   * A transaction of inserts alone, for the rows that a read must leave. On SQLite it does not wait for a long
   * transaction: the rows are on disk when it ends, but queries find them only after the other has ended.
   */
  insertPromptly(work: () => Promise<void>): Promise<void> {
    const { pending } = this;
    if (!pending || this.transactionInProgress()) return this.transaction(work);
    return this.attempt(work, false, {
      commit: (commit) => pending.untilDurable(commit.insertions, this.shared.commit(commit)),
    });
  }

  /** A row of `insertPromptly` that queries do not find yet. */
  findPending<T extends { id: string }>(entity: EntityClass<T>, id: string): T | undefined {
    return this.pending?.find(Table.of(this.dataSource, entity), id) as T | undefined;
  }

  /** At start-up: stores the rows of `insertPromptly` that were still waiting when the server died. */
  async storePending(): Promise<void> {
    await this.pending?.replay();
  }

  /** In a transaction: lets the statements of `work` take as long as they need. */
  withoutDeadline<T>(work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    return this.run((_, runner) => {
      const bound = (): Promise<T> => work(runner);
      return this.embedded?.withoutDeadline(bound) ?? this.dialect.withoutDeadline?.(runner, bound) ?? bound();
    });
  }

  /** Starts work that must not join the caller's transaction. On SQLite the caller must not wait for it inside one. */
  apart<T>(work: () => T): T {
    return this.current.run(undefined, work);
  }

  /**
   * Takes named locks, across instances, until the transaction ends. Read what they guard only afterwards. They are held
   * by the time of the transaction's next query, so work outside the database must wait for that.
   */
  lock(names: string | readonly string[], mode: LockMode = 'exclusive'): Promise<void> {
    return this.requireTransaction().lock([names].flat(), mode);
  }

  /** For an erasure. Call it outside any transaction. */
  async dropOldCopies(): Promise<void> {
    await this.embedded?.emptyLog();
  }

  /**
   * Gathers items for `finish`, which gets them all in one call as the last work of the transaction. If that shares its
   * commit, `finish` gets the others' items too and runs ahead of their inserts, so it must look at neither the call nor
   * those rows. It may check what was read `apart`, and throw `Overtaken` if that no longer holds.
   */
  atCommit<T>(finish: LastWork<T>, items: T[]): void {
    this.requireTransaction().lastWork.add(finish, items);
  }

  /** Whether the transaction has done nothing yet. A second attempt never says so, and thus cannot be overtaken again. */
  get mayShareCommit(): boolean {
    const { isUntouched, isRetry } = this.requireTransaction();
    return isUntouched && !isRetry;
  }

  /** Runs reads without beginning the transaction. One that has begun does them itself, as it holds a connection. */
  withoutBeginning<T>(reads: () => Promise<T>): Promise<T> {
    return this.transactionInProgress()?.hasBegun ? reads() : this.apart(reads);
  }

  afterCommit(effect: () => void): void {
    this.requireTransaction().afterCommit.push(effect);
  }

  /** For what must be stored even if the transaction is rolled back. `work` runs outside it, and must not throw. */
  afterEnd(work: () => Promise<void>): void {
    this.requireTransaction().afterEnd.push(work);
  }

  faultKind(error: unknown): FaultKind | undefined {
    if (error instanceof QueryRunnerAlreadyReleasedError) return 'outage';
    if (error instanceof WriteConflict) return 'collision';
    const cause: unknown = error instanceof QueryFailedError ? error.driverError : error;
    // By shape: a native driver's errors need not descend from this realm's Error.
    return typeof cause === 'object' && cause !== null ? this.dialect.faultKind(cause as DriverError) : undefined;
  }

  async close(): Promise<void> {
    await this.pending?.close();
    await (this.embedded?.close() ?? this.dataSource.destroy());
  }

  private async insertOnce(insertions: Insertion[]): Promise<void> {
    await this.attempt(() => this.requireTransaction().insert(insertions)).catch((error: unknown) => {
      if (this.faultKind(error) !== 'duplicate') throw error;
    });
  }

  private async attempt<T>(
    work: () => Promise<T>,
    isRetry = false,
    shared: Pick<SharedQueries, 'commit'> = this.shared,
  ): Promise<T> {
    const transaction = new Transaction(this.dialect, () => this.connect(true), shared, isRetry);
    let result: T;
    try {
      result = await this.current.run(transaction, () => transaction.perform(work));
      await transaction.commit();
    } catch (error) {
      throw await transaction.rollBack(error);
    } finally {
      await transaction.release();
      for (const next of transaction.afterEnd) await this.apart(next);
    }
    for (const effect of transaction.afterCommit) effect();
    return result;
  }

  private async alone<T>(query: Query<T>): Promise<T> {
    const connection = await this.connect(false);
    try {
      return await query(connection.runner.manager, connection.runner);
    } finally {
      await connection.release();
    }
  }

  private async connect(isTransaction: boolean): Promise<Connection> {
    this.wanted++;
    const lease = await this.embedded?.lease(isTransaction);
    const runner = lease?.runner ?? this.dataSource.createQueryRunner();
    const release = (): Promise<void> => {
      this.wanted--;
      return (lease ?? runner).release();
    };
    return { runner, release };
  }

  /** In a transaction, a fault may surface at the next query or the commit. */
  private async change(sql: string, values: unknown[], mayKeepPlan: boolean): Promise<void> {
    await this.transaction(() =>
      this.run(
        (manager, runner) => this.dialect.change?.(runner, sql, values, mayKeepPlan) ?? manager.query(sql, values),
      ),
    );
  }

  private async findUnshared(table: Table, key: object, transaction?: Transaction): Promise<Row | undefined> {
    const sql = table.selectWhere(this.assignments(Object.keys(key)));
    const query: Query<Row[]> = (_, runner) => this.dialect.repeated(runner, sql, Object.values(key));
    return (await (transaction?.isUntouched ? this.alone(query) : this.run(query)))[0];
  }

  private assignments(columns: string[]): string[] {
    return columns.map((column, index) => `"${column}" = ${this.dataSource.driver.createParameter('', index)}`);
  }

  private transactionInProgress(): Transaction | undefined {
    const transaction = this.current.getStore();
    // A straggler from a failed transaction must not commit on its own.
    if (transaction?.hasEnded) throw new Error('The transaction of this query has ended. Await every query.');
    return transaction;
  }

  private requireTransaction(): Transaction {
    const transaction = this.transactionInProgress();
    if (!transaction) throw new Error('This code must run inside a transaction.');
    return transaction;
  }
}
