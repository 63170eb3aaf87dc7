import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type DataSource,
  type EntityManager,
  type ObjectLiteral,
  QueryFailedError,
  QueryRunnerAlreadyReleasedError,
} from 'typeorm';
import { CountedPool } from './counted-pool.js';
import { findSettings } from './data-source.js';
import type { Dialect, DriverError, FaultKind, Outcome, Pool, Query, SqlPhrases } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { PendingInserts } from './dialects/sqlite-pending.js';
import { entityManagerOver } from './entity-manager.js';
import { EntityRepository } from './entity-repository.js';
import { type LockMode, locksFor } from './locks.js';
import type { LookupKind } from './lookup.js';
import { WriteConflict } from './optimistic-lock.js';
import { SharedWork } from './shared-work.js';
import { bind, isRead, type Statement } from './statement.js';
import { type EntityClass, type Row, Table, type TableRows } from './table.js';
import { type LastWork, Transaction, TransactionEnded } from './transaction.js';

const MAX_ATTEMPTS = 6;

/** The transactional connection, and the only way to the database. Queries join the transaction that their caller is in. */
export class Database {
  readonly manager: EntityManager;
  /** The database's own phrases, for SQL that is written by hand. */
  readonly sql: SqlPhrases;
  readonly pool: CountedPool;
  private readonly dialect: Dialect;
  private readonly connections: Pool;
  private readonly shared: SharedWork;
  private readonly pending: PendingInserts | undefined;
  private readonly repositories = new Map<unknown, unknown>();
  private readonly current = new AsyncLocalStorage<Transaction | undefined>();

  constructor(
    readonly dataSource: DataSource,
    settings = findSettings(dataSource),
  ) {
    this.dialect = dialectOf(dataSource);
    const { isEmbedded } = this.dialect;
    this.sql = this.dialect.sql;
    this.connections = this.dialect.pool(dataSource, settings);
    this.pool = new CountedPool(this.connections, isEmbedded ? 1 : (settings?.databasePool ?? 1), !isEmbedded);
    this.manager = entityManagerOver(dataSource, (query) => this.run(query));
    this.shared = new SharedWork(this.pool, (error) => ['outage', 'overdue'].includes(this.faultKind(error) ?? ''));
    if (isEmbedded && settings)
      this.pending = new PendingInserts(dataSource, settings, (tables) => this.insertOnce(tables));
  }

  repository<Entity extends ObjectLiteral>(entity: EntityClass<Entity>): EntityRepository<Entity> {
    const repository =
      this.repositories.get(entity) ??
      new EntityRepository(entity, this.manager, {
        sql: this.sql,
        write: (work) => (this.transactionInProgress() ?? this.pool).use(work),
        lookUp: (kind, keys) => this.lookUp(kind, keys),
        queue: () => this.requireTransaction().inserts,
      });
    this.repositories.set(entity, repository);
    return repository as EntityRepository<Entity>;
  }

  /** Runs a query written by hand, in SQL that all three databases accept. With an entity, the rows become entities. */
  async select<T extends object>(statement: Statement, entity?: EntityClass<T>): Promise<T[]> {
    const [text, values] = bind(statement, this.dataSource.driver);
    const { limit, offset = 0, plan } = statement;
    const sql = limit === undefined ? text : `${text} ${this.sql.rows(limit, offset)}`;
    const { rows = [] } = await this.run({ sql, values, plan });
    return entity ? Table.of(this.dataSource.getMetadata(entity)).read<T>(rows) : (rows as T[]);
  }

  /**
   * Commits all of `work` or none. After a deadlock, or a unique key lost to a concurrent writer, the whole of `work`
   * runs again and so sees the winner's rows. It must therefore leave effects outside the database to `afterCommit`.
   */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.transactionInProgress()) return work();
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(new Transaction(this.pool, attempt > 1), work);
      } catch (error) {
        const kind = this.faultKind(error);
        if (attempt === MAX_ATTEMPTS || (kind !== 'collision' && kind !== 'duplicate')) throw error;
        await sleep(Math.random() * 5 * 2 ** attempt);
      }
    }
  }

  /**
   * Commits the rows that `queue` queues, such as the audit event of a read. On SQLite it does not wait for a long
   * transaction: the rows are on disk when it resolves, but only `findPending` finds them until that transaction ends.
   * Outside a transaction, `queue` may only queue rows: `beforeCommit`, `afterCommit` and `afterEnd` are not run.
   */
  async commitPromptly(queue: () => void): Promise<void> {
    if (this.transactionInProgress()) return queue();
    const transaction = new Transaction(this.pool);
    this.current.run(transaction, queue);
    await this.shared.commit(transaction, this.pending);
  }

  findPending<T extends { id: string }>(entity: EntityClass<T>, id: string): T | undefined {
    return this.pending?.find(Table.of(this.dataSource.getMetadata(entity)), id) as T | undefined;
  }

  /** Stores the rows of `commitPromptly` that were still waiting when the server died. It is called at start-up. */
  async storePending(): Promise<void> {
    await this.pending?.replay();
  }

  /** Starts work that must not join the caller's transaction. On SQLite the caller must not wait for its writes inside one. */
  outsideTransaction<T>(work: () => T): T {
    return this.current.run(undefined, work);
  }

  /** Takes named locks, across instances, until the transaction ends. Read what they guard only afterwards. */
  lock(names: string | readonly string[], mode: LockMode = 'exclusive'): Promise<void> {
    return this.requireTransaction().lock(locksFor([names].flat(), mode));
  }

  /**
   * Asks for a shared lock that is seldom contended, and may be taken as late as the commit. What `findAmong` has read
   * meanwhile is then read again. If it has changed, the transaction is retried and locks at once. The name must have
   * no colon, because `lock` maps such names to stripes and this method does not.
   */
  async lockOptimistically(name: string): Promise<void> {
    const transaction = this.requireTransaction();
    if (transaction.isUntouched && !transaction.isRetry) transaction.optimistic.add(name);
    else await this.lock(name, 'shared');
  }

  /** Gathers items for `work`, which gets them all in one call just before the commit. */
  beforeCommit<Item>(work: LastWork<Item>, items: Item[]): void {
    this.requireTransaction().beforeCommit(work, items);
  }

  afterCommit(effect: () => void): void {
    this.requireTransaction().afterCommit.add(effect);
  }

  /** Runs `work` after the transaction, even after a rollback. `work` runs outside it, and must not throw. */
  afterEnd(work: () => Promise<void>): void {
    this.requireTransaction().afterEnd.push(work);
  }

  /** Removes what an embedded database still holds of erased rows. Call it outside any transaction. */
  async dropOldCopies(): Promise<void> {
    await this.connections.dropOldCopies?.();
  }

  faultKind(error: unknown): FaultKind | undefined {
    if (error instanceof QueryRunnerAlreadyReleasedError) return 'outage';
    if (error instanceof WriteConflict) return 'collision';
    const cause: unknown = error instanceof QueryFailedError ? error.driverError : error;
    // A native driver's errors need not descend from this realm's Error, so they are known by their shape.
    return typeof cause === 'object' && cause !== null ? this.dialect.faultKind(cause as DriverError) : undefined;
  }

  async close(): Promise<void> {
    await this.shared.idle();
    await this.pending?.close();
    await this.connections.close();
  }

  private async attempt<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
    let hasCommitted = false;
    let result: T;
    try {
      result = await this.current.run(transaction, () => transaction.perform(work));
      if (transaction.hasBegun) await transaction.commit();
      else if (!transaction.inserts.isEmpty) await this.shared.commit(transaction);
      hasCommitted = true;
    } finally {
      await transaction.end(hasCommitted);
      for (const next of transaction.afterEnd) await this.outsideTransaction(next);
    }
    for (const effect of transaction.afterCommit) effect();
    return result;
  }

  private async run(query: Query): Promise<Outcome> {
    const transaction = this.transactionInProgress();
    const needsNoTransaction = !transaction || (transaction.isUntouched && transaction.optimistic.isEmpty);
    if (needsNoTransaction && isRead(query.sql)) return this.pool.read(query);
    return (transaction ?? this.pool).use((connection) => connection.query(query));
  }

  private async lookUp(kind: LookupKind, keys: readonly unknown[]): Promise<Row[]> {
    const transaction = this.transactionInProgress();
    if (transaction && !transaction.isUntouched) return kind.fetch((query) => this.run(query), keys);
    if (!transaction || transaction.optimistic.isEmpty) return this.shared.lookUp(kind, keys);
    const known = transaction.optimistic.recall(kind, keys);
    if (known) return known;
    const rows = await this.shared.lookUp(kind, keys);
    // If the transaction began meanwhile, it has taken its locks and will check nothing more.
    if (transaction.hasBegun) return this.lookUp(kind, keys);
    transaction.optimistic.remember({ kind, keys, rows });
    return rows;
  }

  private async insertOnce(tables: TableRows[]): Promise<void> {
    await this.pool
      .use((connection) => connection.insert(tables))
      .catch((error: unknown) => {
        if (this.faultKind(error) !== 'duplicate') throw error;
      });
  }

  private transactionInProgress(): Transaction | undefined {
    const transaction = this.current.getStore();
    if (transaction?.hasEnded) throw new TransactionEnded();
    return transaction;
  }

  private requireTransaction(): Transaction {
    const transaction = this.transactionInProgress();
    if (!transaction) throw new Error('This code must run inside a transaction.');
    return transaction;
  }
}
