import type { QueryRunner } from 'typeorm';
import type { Lock } from '../locks.js';
import type { Connection, Dialect } from './dialect.js';
import { STANDARD_SQL } from './standard-sql.js';
import { multiRowInsert } from './multi-row-insert.js';

const DEADLOCK = 1205;
const DUPLICATE = [2601, 2627];
/** Data file full, log full, database read-only. */
const OUTAGE_NUMBERS = [1105, 9002, 3906];
const OUTAGE_CODES = ['ETIMEOUT', 'ESOCKET', 'ECONNCLOSED', 'ENOTOPEN', 'ENOCONN', 'ELOGIN', 'ECONNRESET'];

export const sqlServer: Dialect = {
  isEmbedded: false,

  options(settings) {
    const url = new URL(settings.databaseUrl ?? '');
    return {
      type: 'mssql',
      host: url.hostname,
      port: url.port ? Number(url.port) : undefined,
      username: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
      database: decodeURIComponent(url.pathname.slice(1)),
      pool: { max: settings.databasePool },
      // Long enough for a migration to build an index.
      requestTimeout: 600_000,
      options: {
        useUTC: true,
        appName: 'rai-api',
        instanceName: url.searchParams.get('instanceName') ?? undefined,
        encrypt: url.searchParams.get('encrypt') !== 'false',
        trustServerCertificate: url.searchParams.get('trustServerCertificate') === 'true',
      },
    };
  },

  pool: (dataSource) => ({
    connect: () => Promise.resolve(connectionOf(dataSource.createQueryRunner())),
    read: (query) => connectionOf(dataSource.createQueryRunner()).query(query),
    close: () => dataSource.destroy(),
  }),

  migrating: (runner, work) =>
    runner.manager.transaction(async () => {
      await takeLocks(runner, [{ name: 'migrations', mode: 'exclusive' }]);
      return work();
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

  faultKind({ code, number }) {
    if (number === DEADLOCK) return 'collision';
    if (DUPLICATE.includes(Number(number))) return 'duplicate';
    return OUTAGE_NUMBERS.includes(Number(number)) || OUTAGE_CODES.includes(String(code)) ? 'outage' : undefined;
  },

  async advice(select) {
    const [row] = await select(
      `SELECT is_read_committed_snapshot_on AS "enabled" FROM sys.databases WHERE name = DB_NAME()`,
    );
    if (row?.enabled) return undefined;
    return { text: 'READ_COMMITTED_SNAPSHOT is off, so reads wait for writes. Turn it on.', isGrave: true };
  },

  // Parameters always bind as nvarchar, and comparing them with varchar would turn seeks into scans.
  text: (length) => ({ type: 'nvarchar', length: String(length ?? 'MAX'), collation: 'Latin1_General_100_BIN2' }),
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

function connectionOf(runner: QueryRunner): Connection {
  return {
    async query({ sql, values }) {
      const { records, affected } = await runner.query(sql, values, true);
      return { rows: records, changes: affected };
    },
    insert: (tables) =>
      runner.isTransactionActive
        ? multiRowInsert(runner, tables)
        : runner.manager.transaction(() => multiRowInsert(runner, tables)),
    async update({ table, rows }) {
      const equal = (isKey: boolean): string[] =>
        table.columns.flatMap(({ name, isPrimary }, index) => (isPrimary === isKey ? `"${name}" = @${index}` : []));
      const sql = `UPDATE "${table.name}" SET ${equal(false).join(', ')} WHERE ${equal(true).join(' AND ')}`;
      for (const row of rows)
        await runner.query(
          sql,
          table.columns.map(({ valueIn }) => valueIn(row)),
        );
    },
    begin: (locks) => runner.startTransaction().then(() => takeLocks(runner, locks)),
    lock: (locks) => takeLocks(runner, locks),
    commit: () => runner.commitTransaction(),
    rollback: () => runner.rollbackTransaction(),
    release: () => runner.release(),
  };
}

async function takeLocks(runner: QueryRunner, locks: Lock[]): Promise<void> {
  for (const lock of locks) await takeLock(runner, lock);
}

/** `sp_getapplock` reports failure by its return code. */
async function takeLock(runner: QueryRunner, { name, mode }: Lock): Promise<void> {
  const [row] = (await runner.query(
    `DECLARE @result int; EXEC @result = sp_getapplock @Resource = @0, @LockMode = @1, ` +
      `@LockOwner = 'Transaction'; SELECT @result AS "result"`,
    [name, mode === 'shared' ? 'Shared' : 'Exclusive'],
  )) as { result: number }[];
  if (row && row.result >= 0) return;
  const fault = row?.result === -3 ? { number: DEADLOCK } : { code: 'ETIMEOUT' };
  throw Object.assign(new Error(`sp_getapplock returned ${row?.result}`), fault);
}
