import type { QueryRunner } from 'typeorm';
import type { Dialect, LockMode } from './dialect.js';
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

  begin: (runner) => runner.startTransaction(),
  commit: (runner) => runner.commitTransaction(),
  rollback: (runner) => runner.rollbackTransaction(),
  async lock(runner, names, mode) {
    for (const name of names) await takeLock(runner, name, mode);
  },

  repeated: (runner, sql, parameters) => runner.query(sql, parameters),
  insert: multiRowInsert,

  among: (column, subquery) => `${column} IN (${subquery})`,
  isIn: (column, subquery) => `${column} IN (${subquery})`,
  // It stores UTF-16, in which most of JSON takes twice the bytes that are sent.
  bytesOf: (column) => `DATALENGTH(${column}) / 2`,
  rows: (limit, offset) => `OFFSET ${offset} ROWS FETCH NEXT ${limit} ROWS ONLY`,

  faultKind({ code, number }) {
    if (number === DEADLOCK) return 'collision';
    if (DUPLICATE.includes(Number(number))) return 'duplicate';
    return OUTAGE_NUMBERS.includes(Number(number)) || OUTAGE_CODES.includes(String(code)) ? 'outage' : undefined;
  },

  async advice(runner) {
    const [row] = (await runner.query(
      `SELECT is_read_committed_snapshot_on AS "enabled" FROM sys.databases WHERE name = DB_NAME()`,
    )) as { enabled: boolean }[];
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

/** `sp_getapplock` reports failure by its return code. */
async function takeLock(runner: QueryRunner, name: string, mode: LockMode): Promise<void> {
  const [row] = (await runner.query(
    `DECLARE @result int; EXEC @result = sp_getapplock @Resource = @0, @LockMode = @1, ` +
      `@LockOwner = 'Transaction'; SELECT @result AS "result"`,
    [name, mode === 'shared' ? 'Shared' : 'Exclusive'],
  )) as { result: number }[];
  if (row && row.result >= 0) return;
  const fault = row?.result === -3 ? { number: DEADLOCK } : { code: 'ETIMEOUT' };
  throw Object.assign(new Error(`sp_getapplock returned ${row?.result}`), fault);
}
