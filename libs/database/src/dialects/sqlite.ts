import type { Dialect } from './dialect.js';
import { existingDatabaseFile, privateDatabaseFile } from './sqlite-file.js';
import type { Handle } from './sqlite-handle.js';
import { unlock, unlockAsItIs } from './sqlite-key.js';
import { SqlitePool } from './sqlite-pool.js';
import { OVERDUE } from './sqlite-timed.js';
import { inTransaction, STANDARD_SQL } from './standard-sql.js';

export const sqlite: Dialect = {
  isEmbedded: true,

  options: (settings) => ({
    type: 'better-sqlite3',
    database: privateDatabaseFile(settings),
    statementCacheSize: 500,
    prepareDatabase: (connection: Handle): void => {
      unlock(connection, settings.databaseKeys);
      connection.pragma('journal_mode = WAL');
      // With anything less, a power cut can lose a commit that was acknowledged.
      connection.pragma('synchronous = FULL');
      // A step of an import dirties more than the usual 1,000 pages, and would be followed by a checkpoint every time.
      // With many more, the checkpoint holds requests up for a tenth of a second.
      connection.pragma('wal_autocheckpoint = 3000');
      // Erased data would otherwise stay readable in the file's free pages.
      connection.pragma('secure_delete = ON');
    },
  }),

  optionsToInspect: (settings) => ({
    type: 'better-sqlite3',
    database: existingDatabaseFile(settings),
    prepareDatabase: (connection: Handle): void => {
      try {
        unlockAsItIs(connection, settings.databaseKeys);
      } catch (error) {
        // TypeORM would leave it open, and so in use.
        connection.close();
        throw error;
      }
      // A connection that is opened read-only would leave the journal's files behind.
      connection.pragma('query_only = ON');
    },
  }),

  pool: (dataSource, settings) => new SqlitePool(dataSource, settings),
  migrating: (runner, work) => inTransaction(runner, 'BEGIN IMMEDIATE', work),

  sql: {
    ...STANDARD_SQL,
    isIn: (column, subquery) => `+${column} IN (${subquery})`,
    oneOf: ({ name }, values) => ({ sql: `"${name}" IN (${values.map(() => '?').join(', ')})`, values }),
  },

  faultKind({ code }) {
    if (code === OVERDUE) return 'overdue';
    if (code === 'SQLITE_CONSTRAINT_UNIQUE' || code === 'SQLITE_CONSTRAINT_PRIMARYKEY') return 'duplicate';
    return /^SQLITE_(BUSY|FULL|IOERR|READONLY|CANTOPEN)/.test(String(code)) ? 'outage' : undefined;
  },

  text: (length) => (length ? { type: 'varchar', length: String(length) } : { type: 'text' }),
  // TypeORM turns an entity's `int` into `integer`, but reads a table's `int` as it is, and so would rebuild the table.
  adaptDriver(driver) {
    const normalizeType = driver.normalizeType.bind(driver);
    driver.normalizeType = (column): string => (column.type === 'int' ? 'int' : normalizeType(column));
  },
  whole: { type: 'integer' },
  flag: { type: 'boolean' },

  appendOnly: (table) =>
    ['update', 'delete'].map(
      (change) =>
        `CREATE TRIGGER "${table}_no_${change}" BEFORE ${change} ON "${table}" ` +
        `BEGIN SELECT RAISE(ABORT, '${table} is append-only'); END`,
    ),

  permitDeletes: (table, permits) => [
    `DROP TRIGGER "${table}_no_delete"`,
    `CREATE TRIGGER "${table}_no_delete" BEFORE delete ON "${table}" WHEN NOT EXISTS (SELECT 1 FROM "${permits}") ` +
      `BEGIN SELECT RAISE(ABORT, '${table} is append-only'); END`,
  ],
};
