import type { QueryRunner } from 'typeorm';
import type { SqlServerDriver } from 'typeorm/driver/sqlserver/SqlServerDriver.js';
import type { Connection, Dialect } from './dialect.js';
import { type MssqlPool, SqlServerConnection } from './sql-server-connection.js';
import { faultKind, requireGranted } from './sql-server-faults.js';
import { COLLATION, lockList, TAKE_LOCKS } from './sql-server-statements.js';
import { readSqlServerUrl } from './sql-server-url.js';
import { STANDARD_SQL } from './standard-sql.js';

/** OPENJSON needs this compatibility level. */
const MIN_LEVEL = 130;

export const sqlServer: Dialect = {
  isEmbedded: false,

  options(settings) {
    const address = readSqlServerUrl(settings.databaseUrl ?? '');
    return {
      type: 'mssql',
      database: address.database,
      pool: { max: settings.databasePool, acquireTimeoutMillis: 10_000 },
      // Migrations have no deadline, and `SqlServerConnection` keeps that of every other statement.
      requestTimeout: 0,
      extra: {
        ...address,
        // Without XACT_ABORT, the statements of a request that follow a failed one would still run.
        options: { ...address.options, appName: 'rai-api', useUTC: true, abortTransactionOnError: true },
        // By default the pool sends `SELECT 1` each time that it lends a connection.
        validateConnection: 'socket',
      },
    };
  },

  pool(dataSource, settings) {
    const pool = (dataSource.driver as SqlServerDriver).master as MssqlPool;
    const connect = (): Promise<Connection> =>
      SqlServerConnection.from(pool, settings && settings.databaseSeconds * 1000);
    return {
      connect,
      async read(query) {
        const connection = await connect();
        return connection.query(query).finally(() => connection.release());
      },
      close: () => dataSource.destroy(),
    };
  },

  migrating: (runner, work) =>
    runner.manager.transaction(async () => {
      const locks = lockList([{ name: 'migrations', mode: 'exclusive' }]);
      const [row] = (await runner.query(TAKE_LOCKS, [locks])) as { result: number }[];
      requireGranted(row?.result);
      const result = await work();
      await disableLockEscalation(runner);
      return result;
    }),

  sql: {
    ...STANDARD_SQL,
    // It stores UTF-16, in which most of JSON takes twice the bytes that are sent.
    bytesOf: (column) => `DATALENGTH(${column}) / 2`,
    rows: (limit, offset) => `OFFSET ${offset} ROWS FETCH NEXT ${limit} ROWS ONLY`,
    oneOf: ({ name }, values) => ({
      sql: `"${name}" IN (${values.map((_, index) => `@${index}`).join(', ')})`,
      values,
    }),
  },

  faultKind,

  async advice(select) {
    const [row] = await select(
      'SELECT is_read_committed_snapshot_on AS "enabled", compatibility_level AS "level" ' +
        'FROM sys.databases WHERE name = DB_NAME()',
    );
    if (Number(row?.level) < MIN_LEVEL)
      return { text: `COMPATIBILITY_LEVEL is under ${MIN_LEVEL}, so nothing can be stored. Raise it.`, isGrave: true };
    if (row?.enabled) return undefined;
    return { text: 'READ_COMMITTED_SNAPSHOT is off, so reads wait for writes. Turn it on.', isGrave: true };
  },

  // Parameters always bind as nvarchar, and comparing them with varchar would turn seeks into scans.
  text: (length) => ({ type: 'nvarchar', length: String(length ?? 'MAX'), collation: COLLATION }),
  whole: { type: 'bigint' },
  flag: { type: 'bit' },

  appendOnly: (table) => [
    `CREATE TRIGGER "${table}_append_only" ON "${table}" INSTEAD OF UPDATE, DELETE AS ` +
      `THROW 50000, '${table} is append-only', 1`,
  ],

  // An INSTEAD OF trigger would have to repeat the delete. THROW in this one rolls the statement back.
  permitDeletes: (table, permits) => [
    `DROP TRIGGER "${table}_append_only"`,
    `CREATE TRIGGER "${table}_append_only" ON "${table}" AFTER UPDATE, DELETE AS ` +
      `IF EXISTS (SELECT 1 FROM inserted) OR NOT EXISTS (SELECT 1 FROM "${permits}") ` +
      `THROW 50000, '${table} is append-only', 1`,
  ],
};

/**
 * A statement that deletes, updates or inserts about 5,000 rows would otherwise lock their whole table until the
 * commit, and stop every other writer. The index rows of 500 resources are that many.
 */
async function disableLockEscalation(runner: QueryRunner): Promise<void> {
  const ours = new Set(runner.dataSource.entityMetadatas.map(({ tableName }) => tableName));
  const escalating = (await runner.query(
    `SELECT name FROM sys.tables WHERE schema_id = SCHEMA_ID() AND lock_escalation_desc <> 'DISABLE'`,
  )) as { name: string }[];
  for (const { name } of escalating)
    if (ours.has(name)) await runner.query(`ALTER TABLE "${name}" SET (LOCK_ESCALATION = DISABLE)`);
}
