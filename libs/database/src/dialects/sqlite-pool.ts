import { open } from 'node:fs/promises';
import type { DataSource } from 'typeorm';
import type { Settings } from '#platform';
import { Mutex } from '../mutex.js';
import { pauseIfBusy } from '../pause.js';
import { isRead } from '../statement.js';
import type { Connection, Outcome, Pool, Query } from './dialect.js';
import { type Handle, openToRead } from './sqlite-handle.js';
import { ReadThreads } from './sqlite-threads.js';
import { OVERDUE, TimedConnection } from './sqlite-timed.js';
import { SqliteWriter } from './sqlite-writer.js';

/** A read that takes longer is stopped, and run again in a thread. */
const QUICK_MILLISECONDS = 15;
/** No thread can see a transaction's own changes, so a read that follows them keeps the event loop. */
const MAX_BLOCKING_MILLISECONDS = 5000;
/** From this many changed rows, a commit waits for the disk long enough to be noticed. */
const MANY_CHANGES = 20_000;

/**
 * Decides where each statement runs. Writers take turns on TypeORM's one connection, as overlapping transactions on it
 * lose writes. Reads take no turn: while a transaction is open they use a second connection, and slow ones a thread.
 */
export class SqlitePool implements Pool {
  private readonly turns = new Mutex();
  private readonly main: TimedConnection;
  private second: TimedConnection | undefined;
  private readonly threads: ReadThreads;
  private readonly keys: string[];
  private readonly deadline: number;
  private changesBeforeTurn = 0;

  constructor(
    private readonly dataSource: DataSource,
    settings?: Settings,
  ) {
    const { databaseConnection: handle } = dataSource.driver as unknown as { databaseConnection: Handle };
    this.main = new TimedConnection(handle);
    this.keys = settings?.databaseKeys ?? [];
    this.deadline = (settings?.databaseSeconds ?? Infinity) * 1000;
    this.threads = new ReadThreads(handle.name, this.keys, settings?.databasePool ?? 1);
  }

  async read({ sql, values }: Query): Promise<Outcome> {
    const { handle } = this.main;
    if (handle.memory) {
      // A database in memory has no other connection.
      const writer = await this.connect();
      return writer.query({ sql, values }).finally(() => writer.release());
    }
    await pauseIfBusy();
    if (!handle.inTransaction) return this.readQuicklyOrInThread(this.main, sql, values);
    this.second ??= new TimedConnection(openToRead(handle.name, this.keys));
    return this.readQuicklyOrInThread(this.second, sql, values);
  }

  async connect(): Promise<Connection> {
    const endTurn = await this.turns.take();
    try {
      this.changesBeforeTurn = this.countChanges();
    } catch (error) {
      endTurn();
      throw error;
    }
    return new SqliteWriter(
      this.main,
      (query) => this.runInTurn(query),
      () => this.commit(),
      () => Promise.resolve(endTurn()),
    );
  }

  /** Empties the write-ahead log, which cannot be done while a thread reads from it. */
  async dropOldCopies(): Promise<void> {
    for (let isDone = false; !isDone;) {
      // The holder of the turn may itself be waiting for a thread, so neither is waited for while the other is held.
      await this.turns.take().then((endTurn) => endTurn());
      isDone = await this.threads.whileIdle(() => {
        const isFree = !this.main.handle.inTransaction;
        if (isFree) this.main.handle.pragma('wal_checkpoint(TRUNCATE)');
        return Promise.resolve(isFree);
      });
    }
  }

  async close(): Promise<void> {
    await this.threads.close();
    const endTurn = await this.turns.take();
    this.second?.handle.close();
    await this.dataSource.destroy().finally(endTurn);
  }

  private async runInTurn({ sql, values }: Query): Promise<Outcome> {
    await pauseIfBusy();
    if (!isRead(sql) || this.main.handle.memory) return this.main.execute(sql, values, this.deadline);
    // Until it changes something, a transaction sees just what any other connection does.
    if (this.countChanges() === this.changesBeforeTurn) return this.readQuicklyOrInThread(this.main, sql, values);
    return this.main.execute(sql, values, Math.min(this.deadline, MAX_BLOCKING_MILLISECONDS));
  }

  /** A commit flushes the write-ahead log and then copies it into the database. For a large one, other threads do nearly all of both. */
  private async commit(): Promise<void> {
    const { handle } = this.main;
    if (handle.memory || this.countChanges() - this.changesBeforeTurn < MANY_CHANGES)
      return void this.main.execute('COMMIT', [], Infinity);
    // SQLite holds no lock on this file, which closing it would release.
    const log = await open(`${handle.name}-wal`, 'r+');
    await log.datasync().finally(() => log.close());
    const pages = Number(handle.pragma('wal_autocheckpoint', { simple: true }));
    handle.pragma('wal_autocheckpoint = 0');
    try {
      this.main.execute('COMMIT', [], Infinity);
    } finally {
      handle.pragma(`wal_autocheckpoint = ${pages}`);
    }
    // The commit stands if this fails, and the next one tries again.
    await this.threads.execute('PRAGMA wal_checkpoint(PASSIVE)', [], Infinity).catch(() => undefined);
  }

  private readQuicklyOrInThread(timed: TimedConnection, sql: string, values: unknown[]): Outcome | Promise<Outcome> {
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
}
