import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const require = createRequire(import.meta.url);
const { TEST_DATABASE_URL = '', TEST_TSQL_LOG: tsqlLog } = process.env;

/** Which engine runs a test's own SQL. Under the T-SQL check that is the SQLite file behind the stand-in. */
export const engineOf = (url) => (!url || tsqlLog ? 'sqlite' : url.startsWith('mssql:') ? 'mssql' : 'postgres');
export const ENGINE = engineOf(TEST_DATABASE_URL);

/** The settings of a process whose SQL Server is the stand-in. */
export const STAND_IN = {
  DATABASE_URL: 'mssql://sa:unused@stand-in.invalid/rai',
  NODE_OPTIONS: `--import=${new URL('../tsql/stand-in.js', import.meta.url)}`,
};

const engines = {
  sqlite: {
    query(path, sql) {
      const connection = new (require('better-sqlite3'))(path);
      try {
        const statement = connection.prepare(sql);
        return statement.reader ? statement.all() : (statement.run(), []);
      } finally {
        connection.close();
      }
    },
    tables: `SELECT name FROM sqlite_master WHERE type = 'table'`,
    unguard: (table) => ['update', 'delete'].map((change) => `DROP TRIGGER "${table}_no_${change}"`),
    rename: (from, to) => `ALTER TABLE ${from} RENAME TO ${to}`,
  },
  postgres: {
    async query(connectionString, sql) {
      const client = await connectPostgres(connectionString);
      return (await client.query(sql).finally(() => client.end())).rows;
    },
    create: (name) => [`CREATE DATABASE ${name}`],
    drop: (name) => `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`,
    tables: `SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'`,
    unguard: (table) => [`DROP TRIGGER ${table}_append_only ON ${table}`],
    rename: (from, to) => `ALTER TABLE ${from} RENAME TO ${to}`,
  },
  mssql: {
    async query(address, sql) {
      const { readSqlServerUrl } = await import('../../dist/libs/database/src/dialects/sql-server-url.js');
      const pool = new (require('mssql').ConnectionPool)({ ...readSqlServerUrl(address), requestTimeout: 120_000 });
      await pool.connect();
      return [...((await pool.query(sql).finally(() => pool.close())).recordset ?? [])];
    },
    create: (name) => [`CREATE DATABASE ${name}`, `ALTER DATABASE ${name} SET READ_COMMITTED_SNAPSHOT ON`],
    drop: (name) => `ALTER DATABASE ${name} SET SINGLE_USER WITH ROLLBACK IMMEDIATE; DROP DATABASE ${name}`,
    tables: 'SELECT name FROM sys.tables',
    unguard: (table) => [`DROP TRIGGER ${table}_append_only`],
    rename: (from, to) => `EXEC sp_rename '${from}', '${to}', 'OBJECT'`,
  },
};

export async function connectPostgres(connectionString) {
  const client = new (require('pg').Client)({ connectionString });
  await client.connect();
  return client;
}

/** An empty database and data folder of the test's own, with direct access for looking and for tampering. */
export async function createDatabase(serverUrl = TEST_DATABASE_URL, parent = tmpdir()) {
  const engine = engines[engineOf(serverUrl)];
  const dataDir = mkdtempSync(join(parent, 'rai-test-'));
  const name = `rai_test_${randomBytes(6).toString('hex')}`;
  const env = { RAI_DATA_DIR: dataDir };
  if (tsqlLog) {
    Object.assign(env, STAND_IN, { TEST_TSQL_LOG: tsqlLog });
  } else if (serverUrl) {
    for (const statement of engine.create(name)) await engine.query(serverUrl, statement);
    env.DATABASE_URL = Object.assign(new URL(serverUrl), { pathname: name }).href;
  }
  const query = async (sql) =>
    engine.query(engine === engines.sqlite ? join(dataDir, 'rai.sqlite') : env.DATABASE_URL, sql);

  return {
    env,
    dataDir,
    query,
    renameTable: (from, to) => query(engine.rename(from, to)),
    async removeAppendOnlyGuard(table) {
      for (const statement of engine.unguard(table)) await query(statement);
    },
    async dump() {
      const tables = {};
      for (const { name } of await query(engine.tables)) tables[name] = await query(`SELECT * FROM "${name}"`);
      return tables;
    },
    async drop() {
      if (engine.drop) await engine.query(serverUrl, engine.drop(name));
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
}
