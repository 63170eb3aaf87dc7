import type * as Tedious from 'tedious';
import type { Lock } from '../locks.js';
import { isRead } from '../statement.js';
import type { Row, TableRows } from '../table.js';
import type { Connection, Outcome, Query } from './dialect.js';
import { explain, faultKind, requireGranted, SqlServerFault } from './sql-server-faults.js';
import {
  insertStatement,
  lockList,
  type Parameter,
  queryStatement,
  TAKE_LOCKS,
  updateStatement,
} from './sql-server-statements.js';

/** How long the server has to confirm that it has stopped a statement. */
const GRACE_MILLISECONDS = 2000;

const DRIVER_TYPES = {
  'nvarchar(4000)': { name: 'NVarChar', length: 4000 },
  'nvarchar(max)': { name: 'NVarChar', length: Infinity },
  bigint: { name: 'BigInt', length: undefined },
  float: { name: 'Float', length: undefined },
  bit: { name: 'Bit', length: undefined },
} as const;

/** What is used of the `mssql` package's pool, which TypeORM opens. */
export interface MssqlPool {
  acquire(requester: object): Promise<Tedious.Connection>;
  release(client: Tedious.Connection): unknown;
}

/** The package takes long to load, so it is loaded only for SQL Server. */
let driver: typeof Tedious | undefined;

/** It calls the `tedious` client itself, because TypeORM lets each value decide the type of its parameter. */
export class SqlServerConnection implements Connection {
  private isInTransaction = false;
  private isOverdue = false;
  private failure: Error | undefined;

  private constructor(
    private readonly tedious: typeof Tedious,
    private readonly pool: MssqlPool,
    private readonly client: Tedious.Connection,
    private readonly deadline: number | undefined,
  ) {}

  /** @param deadline How long a statement may take, in milliseconds. */
  static async from(pool: MssqlPool, deadline: number | undefined): Promise<Connection> {
    driver ??= await import('tedious');
    const client = await pool.acquire(pool).catch((cause: Error) => {
      throw new SqlServerFault('NO_CONNECTION', `No connection to SQL Server could be had: ${cause.message}`, {
        cause,
      });
    });
    return new SqlServerConnection(driver, pool, client, deadline);
  }

  query(query: Query): Promise<Outcome> {
    return this.unlessFailed(async () => {
      const rows = await this.send(queryStatement(query));
      return isRead(query.sql) ? { rows } : { changes: Number(rows[0]?.changes) };
    });
  }

  async insert(tables: TableRows[]): Promise<void> {
    await this.unlessFailed(() => this.send(insertStatement(tables)));
  }

  async update(rows: TableRows): Promise<void> {
    await this.unlessFailed(() => this.send(updateStatement(rows)));
  }

  /**
   * A request with parameters runs in `sp_executesql`, which must not leave a transaction open (error 266). So locks
   * can go with the BEGIN only in its text. Those of a kind, such as `resident:7`, would make plans without end there.
   */
  async begin(locks: Lock[]): Promise<void> {
    this.isInTransaction = true;
    if (locks.length > 0 && locks.every(({ name }) => !name.includes(':')))
      return this.takeLocks({
        sql: `BEGIN TRANSACTION; DECLARE @0 nvarchar(max) = N'${lockList(locks)}'; ${TAKE_LOCKS}`,
      });
    await this.unlessFailed(() => this.send({ sql: 'BEGIN TRANSACTION' }));
    if (locks.length > 0) await this.lock(locks);
  }

  lock(locks: Lock[]): Promise<void> {
    return this.takeLocks({ sql: TAKE_LOCKS, parameters: [{ type: 'nvarchar(max)', value: lockList(locks) }] });
  }

  async commit(): Promise<void> {
    await this.unlessFailed(() => this.send({ sql: 'COMMIT TRANSACTION' }));
    this.isInTransaction = false;
  }

  /** Closing the connection also rolls back. It is the only way when the server is silent or no longer the primary. */
  async rollback(): Promise<void> {
    const kind = this.failure && faultKind(this.failure);
    if (kind === 'outage' || kind === 'overdue') this.client.close();
    else await this.send({ sql: 'IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION' }).catch(() => this.client.close());
    this.isInTransaction = false;
    this.failure = undefined;
  }

  async release(): Promise<void> {
    if (this.isInTransaction || this.failure) await this.rollback();
    this.pool.release(this.client);
  }

  private takeLocks(request: { sql: string; parameters?: Parameter[] }): Promise<void> {
    return this.unlessFailed(async () => requireGranted((await this.send(request))[0]?.result));
  }

  /** An error makes the server roll the transaction back, after which each further statement would commit by itself. */
  private async unlessFailed<T>(work: () => Promise<T>): Promise<T> {
    if (this.failure) throw this.failure;
    try {
      return await work();
    } catch (error) {
      this.failure = error as Error;
      throw error;
    }
  }

  /** Makes one round trip, and gives the rows of its last SELECT. Without `parameters` the text is sent as a batch. */
  private send({ sql, parameters }: { sql: string; parameters?: Parameter[] }): Promise<Row[]> {
    return new Promise((resolve, reject) => {
      let rows: Row[] = [];
      const timers = this.startDeadline();
      const request = new this.tedious.Request(sql, (error) => {
        for (const timer of timers) clearTimeout(timer);
        if (this.isOverdue) reject(new SqlServerFault('DEADLINE', 'The statement was stopped at its deadline.'));
        else if (error) reject(explain(error));
        else resolve(rows);
      });
      request.on('columnMetadata', () => (rows = []));
      request.on('row', (columns: { metadata: { colName: string }; value: unknown }[]) => {
        rows.push(Object.fromEntries(columns.map(({ metadata, value }) => [metadata.colName, value])));
      });
      if (!parameters) return this.client.execSqlBatch(request);
      for (const [index, { type, value }] of parameters.entries()) {
        const { name, length } = DRIVER_TYPES[type];
        request.addParameter(String(index), this.tedious.TYPES[name], value, { length });
      }
      this.client.execSql(request);
    });
  }

  /** The driver's own timer stops at the first packet of an answer, so it misses a statement that stalls after that. */
  private startDeadline(): NodeJS.Timeout[] {
    if (!this.deadline) return [];
    const cancel = (): void => {
      this.isOverdue = true;
      this.client.cancel();
    };
    return [
      setTimeout(cancel, this.deadline),
      setTimeout(() => this.client.close(), this.deadline + GRACE_MILLISECONDS),
    ];
  }
}
