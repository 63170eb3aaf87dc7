import { hash } from 'node:crypto';
import { countRows, MANY_ROWS } from '../insertions.js';
import type { Row } from '../table.js';
import type { Dialect, Insertion, LockMode } from './dialect.js';
import { binaryArray } from './postgres-array.js';
import { connectionSetup, type Query, withoutDeadline } from './postgres-connection.js';
import { earlierFault, named, namedIfRoom, send, sendAhead } from './postgres-statements.js';

/** Connection faults, exhausted resources, shutdown, a read-only standby, and the socket's own errors. */
const OUTAGE_CODE = /^(08|53|57|58|25006$|E[A-Z_]{4,}$)/;
/** The driver gives these no code. */
const OUTAGE_MESSAGE = /^(Connection terminated|timeout exceeded when trying to connect|Client .* not queryable)/;

function locking(names: string[], mode: LockMode): Query {
  const keys = names.map((name) => hash('sha256', name, 'buffer').readBigInt64BE().toString());
  const take = mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock';
  return named(`SELECT ${take}(name) FROM unnest($1::bigint[]) name`, [keys]);
}

/** An array for each column: one prepared statement, however many rows and tables. */
function inserting(insertions: Insertion[]): Query {
  const arrays: Buffer[] = [];
  const tables = [...new Set(insertions.map(({ table }) => table))];
  const inserts = tables.map((table, index) => {
    const rows = ([] as Row[]).concat(...insertions.filter((one) => one.table === table).map((one) => one.rows));
    const marks = table.columns.map(({ name, type, toStored }) => {
      const values = rows.map((row) => toStored(row[name]));
      return `$${arrays.push(binaryArray(type, values))}::${type}[]`;
    });
    return `part${index} AS (INSERT INTO "${table.name}" (${table.columnList}) SELECT * FROM unnest(${marks.join(', ')}))`;
  });
  return named(`WITH ${inserts.join(', ')} SELECT 1`, arrays);
}

export const postgres: Dialect = {
  isEmbedded: false,

  options: (settings) => ({
    type: 'postgres',
    poolSize: settings.databasePool,
    connectTimeoutMS: 10_000,
    applicationName: 'rai-api',
    installExtensions: false,
    // The URL is handed to the driver whole, so that its own options, such as sslmode, apply.
    extra: {
      connectionString: settings.databaseUrl,
      pipeline: true,
      verify: connectionSetup(settings.databaseSeconds),
    },
  }),

  withoutDeadline,

  earlierFault,
  begin: (runner) => sendAhead(runner, 'BEGIN'),
  async commit(runner) {
    await send(runner, 'COMMIT');
    // After a statement that failed, COMMIT rolls back, and reports no error.
    const fault = earlierFault(runner);
    if (fault) throw fault;
  },
  rollback: (runner) => send(runner, 'ROLLBACK'),
  lock: (runner, names, mode) => sendAhead(runner, locking(names, mode)),

  repeated: (runner, sql, parameters) => send(runner, named(sql, parameters)),
  recurring: (runner, sql, parameters) => send(runner, namedIfRoom(sql, parameters)),
  insert: (runner, insertions) => sendAhead(runner, inserting(insertions), countRows(insertions) >= MANY_ROWS),
  insertAlone: (runner, insertions) => send(runner, inserting(insertions)),
  change: (runner, text, values, mayKeepPlan) =>
    sendAhead(runner, mayKeepPlan ? named(text, values) : { text, values }),

  among: (column, subquery) => `${column} = ANY(ARRAY(${subquery}))`,
  // Without statistics, the planner would enter the index by its first column alone, and compare each row with all values.
  selectAmong: (select, column, subquery) =>
    `SELECT hit.* FROM (SELECT DISTINCT * FROM (${subquery}) given) wanted (value), ` +
    `LATERAL (${select} AND ${column} = wanted.value OFFSET 0) hit`,
  // The CASE keeps it from becoming a join, and the array's low estimate makes the planner hash the set.
  isIn: (column, subquery) => `CASE WHEN ${column} IN (SELECT unnest(ARRAY(${subquery}))) THEN 1 ELSE 0 END = 1`,
  bytesOf: (column) => `octet_length(${column})`,
  amongRare: (column, list) => `${column} = ANY(ARRAY(SELECT unnest(CAST(ARRAY[${list}] AS text[]))))`,
  oneOf: (column, values) => [`"${column}" = ANY(ARRAY(SELECT unnest($1::text[])))`, [values]],
  rows: (limit, offset) => `LIMIT ${limit} OFFSET ${offset}`,

  faultKind({ code, message }) {
    if (code === '40P01' || code === '40001') return 'collision';
    if (code === '57014') return 'overdue';
    if (code === '23505') return 'duplicate';
    const isOutage = typeof code === 'string' ? OUTAGE_CODE.test(code) : OUTAGE_MESSAGE.test(message);
    return isOutage && !String(code).startsWith('ERR_') ? 'outage' : undefined;
  },

  async advice(runner) {
    const [row] = await send(runner, 'SHOW autovacuum');
    if (row?.autovacuum === 'on') return undefined;
    return { text: 'autovacuum is off, so queries will grow slow. Turn it on.', isGrave: false };
  },

  text: (length) => (length ? { type: 'varchar', length: String(length), collation: 'C' } : { type: 'text' }),
  quotesCollation: true,
  whole: { type: 'bigint' },
  flag: { type: 'boolean' },

  appendOnly: (table) => [
    `CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS ` +
      `$$ BEGIN RAISE EXCEPTION '% is append-only', TG_TABLE_NAME; END $$`,
    `CREATE TRIGGER "${table}_append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "${table}" ` +
      `FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()`,
  ],

  permitDeletes: (table, permits) => [
    `CREATE OR REPLACE FUNCTION "refuse_without_${permits}"() RETURNS trigger LANGUAGE plpgsql AS ` +
      `$$ BEGIN IF TG_OP = 'DELETE' AND EXISTS (SELECT 1 FROM "${permits}") THEN RETURN NULL; END IF; ` +
      `RAISE EXCEPTION '% is append-only', TG_TABLE_NAME; END $$`,
    `DROP TRIGGER "${table}_append_only" ON "${table}"`,
    `CREATE TRIGGER "${table}_append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "${table}" ` +
      `FOR EACH STATEMENT EXECUTE FUNCTION "refuse_without_${permits}"()`,
  ],
};
