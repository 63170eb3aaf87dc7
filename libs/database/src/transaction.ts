import type { QueryRunner } from 'typeorm';
import { Deferred } from './deferred.js';
import type { Dialect, Insertion, LockMode } from './dialects/dialect.js';
import { countRows, MANY_ROWS } from './insertions.js';
import { stripesOf } from './locks.js';
import type { SharedQueries } from './shared-queries.js';

export interface Connection {
  runner: QueryRunner;
  release(): Promise<void>;
}

/**
 * One attempt at a transaction. It begins at its first query, so slow work before that holds no connection, and it
 * keeps inserts until the next query or the commit, so that a change and its audit event share a round trip.
 */
export class Transaction {
  readonly afterCommit: (() => void)[] = [];
  readonly afterEnd: (() => Promise<void>)[] = [];
  readonly lastWork = new Deferred();
  hasEnded = false;
  private connection: Promise<Connection> | undefined;
  private waiting: Insertion[] = [];
  private locks = new Map<string, LockMode>();

  constructor(
    private readonly dialect: Dialect,
    private readonly connect: () => Promise<Connection>,
    private readonly shared: Pick<SharedQueries, 'commit'>,
    readonly isRetry: boolean,
  ) {}

  get hasBegun(): boolean {
    return this.connection !== undefined;
  }

  get isUntouched(): boolean {
    return !this.connection && this.waiting.length === 0;
  }

  async perform<T>(work: () => Promise<T>): Promise<T> {
    try {
      const result = await work();
      // Otherwise it is done in the commit that this shares.
      if (this.connection) await this.lastWork.run();
      return result;
    } finally {
      this.hasEnded = true;
    }
  }

  async insert(insertions: Insertion[]): Promise<void> {
    this.waiting.push(...insertions);
    if (this.connection && countRows(insertions) >= MANY_ROWS) await this.runner();
  }

  /** The connection, with everything so far written to it. */
  async runner(): Promise<QueryRunner> {
    const { runner } = await (this.connection ??= this.begin());
    if (this.waiting.length > 0) await this.dialect.insert(runner, this.waiting.splice(0));
    return runner;
  }

  async lock(names: readonly string[], mode: LockMode): Promise<void> {
    const wanted = stripesOf(names).filter((name) => ![mode, 'exclusive'].includes(this.locks.get(name) ?? ''));
    if (wanted.length === 0) return;
    await this.dialect.lock(await this.runner(), wanted, mode);
    for (const name of wanted) this.locks.set(name, mode);
  }

  async commit(): Promise<void> {
    const { waiting: insertions, lastWork } = this;
    if (this.connection) await this.dialect.commit(await this.runner());
    else if (insertions.length > 0 || !lastWork.isEmpty) await this.shared.commit({ insertions, lastWork });
  }

  /** Gives the first error, as that explains the rest. The server may have rolled back already. */
  async rollBack(error: unknown): Promise<unknown> {
    const { runner } = (await this.connection?.catch(() => undefined)) ?? {};
    if (!runner) return error;
    await this.dialect.rollback(runner).catch(() => undefined);
    return this.dialect.earlierFault?.(runner) ?? error;
  }

  async release(): Promise<void> {
    const connection = await this.connection?.catch(() => undefined);
    await connection?.release();
  }

  private async begin(): Promise<Connection> {
    const connection = await this.connect();
    try {
      await this.dialect.begin(connection.runner);
      return connection;
    } catch (error) {
      await connection.release();
      throw error;
    }
  }
}
