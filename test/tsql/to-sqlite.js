import { sqlite } from '../../dist/libs/database/src/dialects/sqlite.js';

/** Statements about the server itself, and SQLite's answer to each. */
const ABOUT_THE_SERVER = [
  [/^SELECT DB_NAME\(\)/, `SELECT 'rai' AS db_name`],
  [/^SELECT SCHEMA_NAME\(\)/, `SELECT 'dbo' AS schema_name`],
  [/"INFORMATION_SCHEMA"\."TABLES"/, `SELECT name FROM sqlite_master WHERE type = 'table' AND name = @0`],
  [/sp_getapplock/, 'SELECT 0 AS result'],
  // A test turns it off by setting the file's user_version.
  [/is_read_committed_snapshot_on/, 'SELECT user_version = 0 AS enabled FROM pragma_user_version'],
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
      .replaceAll('DATALENGTH(', '2 * octet_length(')
      .replaceAll(/ COLLATE \w+|\(MAX\)| IDENTITY\(1,1\)/g, '')
      .replace(/^(CREATE TABLE "migration" \("id") int/, '$1 integer')
      .replaceAll(/OFFSET (\d+) ROWS FETCH NEXT (\d+) ROWS ONLY/g, 'LIMIT $2 OFFSET $1'),
  ];
}
