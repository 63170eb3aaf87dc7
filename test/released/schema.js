// Describes what migrations make of an empty database, as one line for each part of the schema and each seeded row.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createDatabase, engineOf, STAND_IN } from '../support/database.js';
import { run } from '../support/process.js';

const APPLY = fileURLToPath(new URL('apply-migrations.js', import.meta.url));
const PUBLIC = `'public'::regnamespace`;

const CATALOGUE = {
  sqlite: ['SELECT sql AS line FROM sqlite_master WHERE sql IS NOT NULL'],
  postgres: [
    `SELECT concat_ws(' ', 'COLUMN', relname || '.' || attname, format_type(atttypid, atttypmod), 'COLLATE ' || collname,
       CASE WHEN attnotnull THEN 'NOT NULL' END, 'DEFAULT ' || pg_get_expr(adbin, adrelid)) AS line
     FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
       LEFT JOIN pg_collation ON pg_collation.oid = attcollation
       LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
     WHERE relnamespace = ${PUBLIC} AND relkind IN ('r', 'p', 'v', 'm') AND attnum > 0 AND NOT attisdropped`,
    // PostgreSQL 18 also lists each NOT NULL as a constraint, of the type n.
    `SELECT concat_ws(' ', 'CONSTRAINT', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS line
     FROM pg_constraint WHERE connamespace = ${PUBLIC} AND contype <> 'n'`,
    `SELECT indexdef AS line FROM pg_indexes WHERE schemaname = 'public'`,
    'SELECT pg_get_triggerdef(oid) AS line FROM pg_trigger WHERE NOT tgisinternal',
    `SELECT concat_ws(' ', 'FUNCTION', proname, prosrc) AS line FROM pg_proc WHERE pronamespace = ${PUBLIC}`,
  ],
};

/** The schema that the migrations up to number `last` make on SQLite, or on the PostgreSQL server that is named. */
export function schemaAfter(last, serverUrl) {
  return migrated(last, serverUrl, undefined, async (database) => {
    const parts = await Promise.all(CATALOGUE[engineOf(serverUrl)].map(database.query));
    return parts.flatMap((rows) => rows.map(({ line }) => line).sort());
  });
}

/** The statements with which they would change SQL Server's schema, as the stand-in driver records them. */
export function sqlServerStatementsUpTo(last) {
  const standIn = (dataDir) => ({ ...STAND_IN, TEST_TSQL_LOG: dataDir });
  return migrated(last, '', standIn, ({ dataDir }) => {
    const log = readdirSync(dataDir).find((name) => name.endsWith('.ndjson'));
    const lines = readFileSync(join(dataDir, log), 'utf8').trim().split('\n');
    return lines
      .map((line) => JSON.parse(line).sql)
      .filter((sql) => !/^(SELECT|DECLARE|INSERT)|LOCK_ESCALATION/.test(sql));
  });
}

async function migrated(last, serverUrl, settingsFor, describe) {
  const database = await createDatabase(serverUrl);
  try {
    const env = { ...database.env, ...settingsFor?.(database.dataDir) };
    const { code, stderr } = await run(process.execPath, [APPLY, String(last)], env);
    if (code !== 0) throw new Error(stderr);
    const seeded = Object.entries(await database.dump()).flatMap(([table, rows]) =>
      rows.map((row) => `ROW ${table} ${JSON.stringify(row)}`),
    );
    return [...(await describe(database)), ...seeded.sort()];
  } finally {
    await database.drop();
  }
}
