import type { CountedPool } from './counted-pool.js';
import type { Connection } from './dialects/dialect.js';
import { assertLockOrder } from './lock-order.js';
import type { Lock, LockMode } from './locks.js';
import { Mutex } from './mutex.js';
import { OptimisticLocks } from './optimistic-lock.js';
import { QueuedInserts } from './queued-inserts.js';

/** Work that gets all of a transaction's items of one kind in one call, just before the commit. */
export type LastWork<Item = never> = (items: Item[]) => Promise<void>;

/** A query that outlives a failed transaction must not commit on its own. */
export class TransactionEnded extends Error {
  constructor() {
    super('The transaction of this query has ended. Await every query.');
  }
}

/** One attempt at a transaction. It begins at its first lock or write, so slow work before that holds no connection. */
export class Transaction {
  readonly inserts = new QueuedInserts();
  readonly optimistic = new OptimisticLocks();
  readonly afterCommit = new Set<() => void>();
  readonly afterEnd: (() => Promise<void>)[] = [];
  hasEnded = false;
  private readonly lastWork = new Map<LastWork, unknown[]>();
  private readonly held = new Map<string, LockMode>();
  private readonly turns = new Mutex();
  private connection: Promise<Connection> | undefined;
  private isReleased = false;
  /** If queued rows fail, every later statement and the commit fail too, even when a caller has caught the error. */
  private lastFlush = Promise.resolve();

  constructor(
    private readonly pool: CountedPool,
    readonly isRetry = false,
  ) {}

  get hasBegun(): boolean {
    return this.connection !== undefined;
  }

  /** It holds no lock and has written nothing, so any connection sees what it would see. */
  get isUntouched(): boolean {
    return !this.connection && this.inserts.rowCount === 0;
  }

  beforeCommit<Item>(work: LastWork<Item>, items: Item[]): void {
    const waiting = this.lastWork.get(work) ?? [];
    for (const item of items) waiting.push(item);
    this.lastWork.set(work, waiting);
  }

  async perform<T>(work: () => Promise<T>): Promise<T> {
    try {
      const result = await work();
      // Items that are added meanwhile get a new entry, which the loop reaches too.
      for (const [lastWork, items] of this.lastWork) {
        this.lastWork.delete(lastWork);
        await lastWork(items as never[]);
      }
      return result;
    } finally {
      this.hasEnded = true;
    }
  }

  /** Runs statements on the transaction's connection, after the queued rows. */
  use<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      const connection = await (this.connection ??= this.begin([]));
      if (this.inserts.rowCount > 0) this.lastFlush = this.lastFlush.then(() => connection.insert(this.inserts.take()));
      await this.lastFlush;
      return work(connection);
    });
  }

  lock(locks: Lock[]): Promise<void> {
    return this.inTurn(async () => {
      const wanted = locks.filter(({ name, mode }) => ![mode, 'exclusive'].includes(this.held.get(name) ?? ''));
      if (wanted.length === 0) return;
      if (!this.connection) return void (await (this.connection = this.begin(wanted)));
      await (await this.connection).lock(this.noteHeld(wanted));
    });
  }

  async commit(): Promise<void> {
    this.inserts.closeSummaries();
    if (this.connection || !this.optimistic.isEmpty) return this.use((connection) => connection.commit());
    // An insert is all or nothing by itself, so it needs no BEGIN and no COMMIT.
    await this.pool.use((connection) => connection.insert(this.inserts.take()));
  }

  /** Gives the connection back. Unless the transaction has committed, it is rolled back first. */
  async end(hasCommitted: boolean): Promise<void> {
    if (!this.connection) return void (this.isReleased = true);
    await this.inTurn(async () => {
      const connection = await this.connection?.catch(() => undefined);
      this.isReleased = true;
      // The server may have rolled back already, and the first error is the one that explains why.
      if (!hasCommitted) await connection?.rollback().catch(() => undefined);
      if (connection) await this.pool.release(connection);
    });
  }

  private async begin(locks: Lock[]): Promise<Connection> {
    const first = this.noteHeld([...this.optimistic.locks.values(), ...locks]);
    const connection = await this.pool.connect();
    try {
      await connection.begin(first);
      await this.optimistic.verify(connection);
      return connection;
    } catch (error) {
      await connection.rollback().catch(() => undefined);
      await this.pool.release(connection);
      throw error;
    }
  }

  private noteHeld(locks: Lock[]): Lock[] {
    // In production a wrong order costs only a retry, so only the tests fail for it.
    if (process.env.NODE_ENV === 'test' && this.pool.hasNamedLocks) assertLockOrder(this.held.keys(), locks);
    for (const { name, mode } of locks) this.held.set(name, mode);
    return locks;
  }

  /** A connection takes one statement at a time, but a service may start several together. */
  private async inTurn<T>(work: () => Promise<T>): Promise<T> {
    const endTurn = await this.turns.take();
    try {
      if (this.isReleased) throw new TransactionEnded();
      return await work();
    } finally {
      endTurn();
    }
  }
}
