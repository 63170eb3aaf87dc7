import { open } from 'node:fs/promises';
import { type DataSource, QueryFailedError, QueryResult, type QueryRunner } from 'typeorm';
import type { Settings } from '#platform';
import { pauseIfBusy } from '../pause.js';
import type { Connection as Lease } from '../transaction.js';
import { Mutex } from '../mutex.js';
import { type Connection, openToRead } from './sqlite-key.js';
import { ReadThreads } from './sqlite-threads.js';
import { type Outcome, OVERDUE, TimedConnection } from './sqlite-timed.js';

/** A read that takes longer is stopped, and run again in a thread. */
const QUICK_MILLISECONDS = 15;
/** No thread can see a transaction's own changes, so a read that follows them keeps the event loop. */
const MAX_BLOCKING_MILLISECONDS = 5000;

/** From this many changed rows, a commit waits for the disk long enough to be noticed. */
const MANY_CHANGES = 20_000;

const READ = /^\s*(SELECT|WITH)\b/;
const CHANGE = /^\s*(UPDATE|DELETE)\b/;

type Execute = (sql: string, values: unknown[]) => Promise<Outcome | undefined>;

/**
 * Decides where each statement runs. Writers take turns on TypeORM's one connection, as overlapping transactions on it
 * lose writes. Reads take no turn: while a transaction is open they use a second connection, and slow ones a thread.
 */
export class SqliteConnections {
  private readonly turns = new Mutex();
  private readonly base: QueryRunner;
  private readonly main: TimedConnection;
  private second: TimedConnection | undefined;
  private readonly threads: ReadThreads;
  private readonly keys: string[];
  private deadline: number;
  private readonly alone: QueryRunner;
  private readonly inTurn: QueryRunner;
  private changesBeforeTurn = 0;

  constructor(
    private readonly dataSource: DataSource,
    settings?: Settings,
  ) {
    const { databaseConnection } = dataSource.driver as unknown as { databaseConnection: Connection };
    this.base = dataSource.createQueryRunner();
    this.main = new TimedConnection(databaseConnection);
    this.keys = settings?.databaseKeys ?? [];
    this.deadline = (settings?.databaseSeconds ?? Infinity) * 1000;
    this.threads = new ReadThreads(databaseConnection.name, this.keys, settings?.databasePool ?? 1);
    this.inTurn = this.runnerOf((sql, values) => this.inTransaction(sql, values));
    this.alone = this.runnerOf((sql, values) => this.onItsOwn(sql, values));
  }

  async lease(isTransaction: boolean): Promise<Lease> {
    // A database in memory has no other connection.
    if (!isTransaction && !this.main.connection.memory) return { runner: this.alone, release: () => Promise.resolve() };
    const endTurn = await this.turns.take();
    this.changesBeforeTurn = this.countChanges();
    return { runner: this.inTurn, release: () => Promise.resolve(endTurn()) };
  }

  /** The caller is in a transaction. */
  async withoutDeadline<T>(work: () => Promise<T>): Promise<T> {
    const { deadline } = this;
    this.deadline = Infinity;
    return work().finally(() => (this.deadline = deadline));
  }

  /** The write-ahead log cannot be emptied while a thread reads from it. */
  async emptyLog(): Promise<void> {
    for (let isDone = false; !isDone;) {
      // The holder of the turn may itself be waiting for a thread, so neither is waited for while the other is held.
      await this.turns.take().then((endTurn) => endTurn());
      isDone = await this.threads.whileIdle(() => {
        const isFree = !this.main.connection.inTransaction;
        if (isFree) this.main.connection.pragma('wal_checkpoint(TRUNCATE)');
        return Promise.resolve(isFree);
      });
    }
  }

  async close(): Promise<void> {
    await this.threads.close();
    const endTurn = await this.turns.take();
    this.second?.connection.close();
    await this.dataSource.destroy().finally(endTurn);
  }

  private async onItsOwn(sql: string, values: unknown[]): Promise<Outcome> {
    const { connection } = this.main;
    if (READ.test(sql)) {
      await pauseIfBusy();
      if (!connection.inTransaction) return this.read(this.main, sql, values);
      this.second ??= new TimedConnection(openToRead(connection.name, this.keys));
      return this.read(this.second, sql, values);
    }
    const endTurn = await this.turns.take();
    try {
      if (CHANGE.test(sql)) return this.main.execute(sql, values, this.deadline);
      return { rows: (await this.base.query(sql, values)) as Outcome['rows'] };
    } finally {
      endTurn();
    }
  }

  private async inTransaction(sql: string, values: unknown[]): Promise<Outcome | undefined> {
    if (this.main.connection.memory) return undefined;
    if (sql === 'COMMIT' && this.countChanges() - this.changesBeforeTurn >= MANY_CHANGES) return this.commitLarge();
    const isRead = READ.test(sql);
    if (this.deadline === Infinity || (!isRead && !CHANGE.test(sql))) return undefined;
    await pauseIfBusy();
    if (!isRead) return this.main.execute(sql, values, this.deadline);
    // Until it changes something, a transaction sees just what any other connection does.
    if (this.countChanges() === this.changesBeforeTurn) return this.read(this.main, sql, values);
    return this.main.execute(sql, values, Math.min(this.deadline, MAX_BLOCKING_MILLISECONDS));
  }

  /** A commit flushes the write-ahead log and then copies it into the database. Here other threads do nearly all of both. */
  private async commitLarge(): Promise<Outcome> {
    const { connection } = this.main;
    // SQLite holds no lock on this file, which closing it would release.
    const log = await open(`${connection.name}-wal`, 'r+');
    await log.datasync().finally(() => log.close());
    const pages = Number(connection.pragma('wal_autocheckpoint', { simple: true }));
    connection.pragma('wal_autocheckpoint = 0');
    await this.base.query('COMMIT').finally(() => connection.pragma(`wal_autocheckpoint = ${pages}`));
    // The commit stands if this fails, and the next one tries again.
    return this.threads.execute('PRAGMA wal_checkpoint(PASSIVE)', [], Infinity).catch(() => ({}));
  }

  private read(timed: TimedConnection, sql: string, values: unknown[]): Outcome | Promise<Outcome> {
    try {
      return timed.execute(sql, values, QUICK_MILLISECONDS);
    } catch (error) {
      if ((error as { code?: string }).code !== OVERDUE) throw error;
      return this.threads.execute(sql, values, this.deadline);
    }
  }

  private countChanges(): number {
    return Number(this.main.execute('SELECT total_changes() AS total', [], Infinity).rows?.[0]?.total);
  }

  /** TypeORM's runner with another `query`. What `execute` gives nothing for goes to TypeORM's own. */
  private runnerOf(execute: Execute): QueryRunner {
    const query = async (sql: string, values: unknown[] = [], isStructured = false): Promise<unknown> => {
      const outcome = await execute(sql, values).catch((error: unknown) => {
        throw error instanceof QueryFailedError ? error : new QueryFailedError(sql, values, error as Error);
      });
      if (!outcome) return isStructured ? this.base.query(sql, values, true) : this.base.query(sql, values);
      const { rows, changes } = outcome;
      return isStructured
        ? Object.assign(new QueryResult(), { raw: rows, records: rows ?? [], affected: changes })
        : rows;
    };
    const runner = Object.assign(Object.create(this.base) as QueryRunner, { query });
    return Object.assign(runner, { manager: this.dataSource.createEntityManager(runner) });
  }
}
