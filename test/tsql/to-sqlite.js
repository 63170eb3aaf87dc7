import { sqlite } from '../../dist/libs/database/src/dialects/sqlite.js';

/** Statements about the server itself, and SQLite's answer to each. */
const ABOUT_THE_SERVER = [
  [/^SELECT DB_NAME\(\)/, `SELECT 'rai' AS db_name`],
  [/^SELECT SCHEMA_NAME\(\)/, `SELECT 'dbo' AS schema_name`],
  [/"INFORMATION_SCHEMA"\."TABLES"/, `SELECT name FROM sqlite_master WHERE type = 'table' AND name = @0`],
  // A view stands for the table's option.
  [
    /lock_escalation_desc <> 'DISABLE'/,
    `SELECT name FROM sqlite_master WHERE type = 'table' AND name || ' never escalates' NOT IN (SELECT name FROM sqlite_master)`,
  ],
  // A test turns it off with the file's user_version 1, and lowers the compatibility level with 2.
  [
    /is_read_committed_snapshot_on/,
    'SELECT user_version <> 1 AS enabled, iif(user_version = 2, 120, 160) AS level FROM pragma_user_version',
  ],
];

/** Just enough translation to run what TypeORM emits. Whether the original is valid T-SQL is checked elsewhere. */
export function toSqlite(sql) {
  const [, answer] = ABOUT_THE_SERVER.find(([pattern]) => pattern.test(sql)) ?? [];
  if (answer) return [answer];
  const [, guarded] = /^CREATE TRIGGER "\w+" ON "(\w+)" INSTEAD OF UPDATE, DELETE/.exec(sql) ?? [];
  if (guarded) return sqlite.appendOnly(guarded);
  // The guard is replaced whole when its successor is made.
  if (sql.startsWith('DROP TRIGGER')) return [];
  const [, table, permits] = /^CREATE TRIGGER "\w+" ON "(\w+)" AFTER UPDATE, DELETE .* FROM "(\w+)"/.exec(sql) ?? [];
  if (table) return sqlite.permitDeletes(table, permits);
  return [
    sql
      .replaceAll('"rai".."', '"')
      .replace(
        /^ALTER TABLE "(\w+)" SET \(LOCK_ESCALATION = DISABLE\)$/,
        'CREATE VIEW "$1 never escalates" AS SELECT 1',
      )
      .replace(/ OPTION \([A-Z ,]+\)$/, '')
      .replace(/^UPDATE (\w+) (SET .*) INNER JOIN ("\w+") AS \1 ON /, 'UPDATE $3 AS $1 $2 WHERE ')
      .replaceAll(/OPENJSON\((@\d+)\) WITH \((.*?')\)/g, jsonTable)
      .replaceAll('DATALENGTH(', '2 * octet_length(')
      .replaceAll(/ COLLATE \w+|\(MAX\)| IDENTITY\(1,1\)/g, '')
      .replace(/^(CREATE TABLE "migration" \("id") int/, '$1 integer')
      .replaceAll(/OFFSET (\d+) ROWS FETCH NEXT (\d+) ROWS ONLY/g, 'LIMIT $2 OFFSET $1'),
  ];
}

/** Like OPENJSON, it cuts a text to the declared length in silence. */
function jsonTable(_, parameter, declarations) {
  const columns = [...declarations.matchAll(/("\w+") \w+(?:\((\w+)\))? '(.*?)'/g)].map(([, name, length, path]) => {
    const value = path === '$' ? 'value' : `value ->> '${path}'`;
    return `${Number(length) ? `substr(${value}, 1, ${length})` : value} AS ${name}`;
  });
  return `(SELECT ${columns.join(', ')} FROM json_each(${parameter}))`;
}
