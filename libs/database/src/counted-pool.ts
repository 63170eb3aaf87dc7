import type { Connection, Outcome, Pool, Query } from './dialects/dialect.js';

/** Counts the connections in use. The drivers are not asked, so that the figures mean the same on each database. */
export class CountedPool {
  private wanted = 0;

  constructor(
    private readonly pool: Pool,
    readonly size: number,
    readonly hasNamedLocks = false,
  ) {}

  get busy(): number {
    return Math.min(this.wanted, this.size);
  }

  get waiting(): number {
    return Math.max(0, this.wanted - this.size);
  }

  read(query: Query): Promise<Outcome> {
    this.wanted++;
    return this.pool.read(query).finally(() => this.wanted--);
  }

  async connect(): Promise<Connection> {
    this.wanted++;
    try {
      return await this.pool.connect();
    } catch (error) {
      this.wanted--;
      throw error;
    }
  }

  release(connection: Connection): Promise<void> {
    this.wanted--;
    return connection.release();
  }

  /** Lends a connection for one write that needs no transaction. */
  async use<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await this.connect();
    try {
      return await work(connection);
    } finally {
      await this.release(connection);
    }
  }
}
