import type { Connection, Dialect } from './dialect.js';
import { lockStatement, type PgClient, PostgresConnection } from './postgres-connection.js';
import { inTransaction, STANDARD_SQL } from './standard-sql.js';

/** These codes mean a lost connection, exhausted resources, shutdown, a read-only standby or a socket error. */
const OUTAGE_CODE = /^(08|53|57|58|25006$|E[A-Z_]{4,}$)/;
/** The driver gives these errors no code. */
const OUTAGE_MESSAGE =
  /^(Connection terminated|Query read timeout|timeout exceeded when trying to connect|Client .* not queryable)/;

/** The server cancels a slow statement itself. This leaves it time to say so. */
const GRACE_SECONDS = 2;

const SESSION_SETTINGS = [
  // Compiling a query whose estimate is high takes far longer than the page of rows that it reads.
  'jit = off',
  // With the default, made for spinning disks, a table without statistics is sorted whole for one page of its index.
  'random_page_cost = 1.1',
  // These let the server free the locks of an instance that has vanished.
  'tcp_keepalives_idle = 30',
  'tcp_keepalives_interval = 10',
  'tcp_keepalives_count = 3',
];

async function setUp(client: PgClient, seconds: number): Promise<void> {
  // Between the pool's listener and TypeORM's, an error would end the process. The next query reports it instead.
  client.on('error', () => undefined);
  const settings = [...SESSION_SETTINGS, `statement_timeout = ${seconds * 1000}`];
  const text = settings.map((setting) => `SET ${setting}`).join('; ');
  await client.query({ text, query_timeout: (seconds + GRACE_SECONDS) * 1000 });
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
      onConnect: (client: PgClient) => setUp(client, settings.databaseSeconds),
    },
  }),

  pool(dataSource, settings) {
    const timeout = settings && (settings.databaseSeconds + GRACE_SECONDS) * 1000;
    async function connect(): Promise<Connection> {
      const runner = dataSource.createQueryRunner();
      return new PostgresConnection(runner, (await runner.connect()) as PgClient, timeout);
    }
    return {
      connect,
      async read(query) {
        const connection = await connect();
        return connection.query(query).finally(() => connection.release());
      },
      close: () => dataSource.destroy(),
    };
  },

  migrating(runner, work) {
    const lock = lockStatement({ name: 'migrations', mode: 'exclusive' });
    return inTransaction(runner, `BEGIN; SET LOCAL statement_timeout = 0; ${lock}`, work);
  },

  sql: {
    ...STANDARD_SQL,
    among: (column, subquery) => `${column} = ANY(ARRAY(${subquery}))`,
    // Without statistics, the planner would enter the index by its first column alone, and compare each row with all values.
    selectAmong: (select, column, subquery) =>
      `SELECT hit.* FROM (SELECT DISTINCT * FROM (${subquery}) given) wanted (value), ` +
      `LATERAL (${select} AND ${column} = wanted.value OFFSET 0) hit`,
    // The CASE keeps it from becoming a join, and the array's low estimate makes the planner hash the set.
    isIn: (column, subquery) => `CASE WHEN ${column} IN (SELECT unnest(ARRAY(${subquery}))) THEN 1 ELSE 0 END = 1`,
    amongRare: (column, list) => `${column} = ANY(ARRAY(SELECT unnest(CAST(ARRAY[${list}] AS text[]))))`,
    oneOf: ({ name, type }, values) => ({
      sql: `"${name}" = ANY(ARRAY(SELECT unnest($1::${type}[])))`,
      values: [values],
    }),
  },

  faultKind({ code, message }) {
    if (code === '40P01' || code === '40001') return 'collision';
    if (code === '57014') return 'overdue';
    if (code === '23505') return 'duplicate';
    const isOutage = typeof code === 'string' ? OUTAGE_CODE.test(code) : OUTAGE_MESSAGE.test(message);
    return isOutage && !String(code).startsWith('ERR_') ? 'outage' : undefined;
  },

  async advice(select) {
    const [row] = await select(`SELECT current_setting('autovacuum') AS autovacuum`);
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
