import { faultsOf } from '../tsql/rules.js';
import { shapesOf } from '../tsql/shapes.js';

const TEXT = 'COLLATE Latin1_General_100_BIN2';
const table = (column, rest = '') => ({ sql: `CREATE TABLE "t" ("a" ${column} NOT NULL${rest})` });

it.each([
  ['LIMIT', [{ sql: 'SELECT a FROM t ORDER BY a LIMIT 1' }]],
  ['MERGE', [{ sql: 'MERGE INTO t USING s ON 1 = 1' }]],
  ['row values', [{ sql: 'SELECT a FROM t WHERE (a, b) > (@0, @1)' }]],
  ['constant ordering', [{ sql: 'SELECT a FROM t ORDER BY (SELECT NULL) OFFSET 0 ROWS FETCH NEXT 5 ROWS ONLY' }]],
  ['FETCH of no rows', [{ sql: 'SELECT a FROM t ORDER BY a OFFSET 0 ROWS FETCH NEXT 0 ROWS ONLY' }]],
  ['boolean literal', [{ sql: 'SELECT a FROM t WHERE a = true' }]],
  ['reserved word', [{ sql: 'SELECT 1 FROM t WHERE key = @0' }]],
  ['LIKE pattern', [{ sql: 'SELECT a FROM t WHERE a LIKE @0', bracketed: true }]],
  ['parameters', [{ sql: 'SELECT 1', parameters: 2099 }]],
  ['rows', [{ sql: `INSERT INTO t (a) VALUES ${Array(1001).fill('(NULL)').join(', ')}` }]],
  ['parameter type', [{ sql: 'SELECT @0', types: ['datetime'] }]],
  ['parameter type', [{ sql: 'SELECT @0', types: ['nvarchar(7)'] }]],
  ['each length', [{ sql: 'SELECT a FROM t WHERE a IN (@0, @1, @2)', parameters: 3 }]],
  ['table lock', [{ sql: 'DELETE FROM t', escalates: true }]],
  ['collation', [table('nvarchar(10)')]],
  ['column type', [table('datetime')]],
  ['cascade', [table('int', ', FOREIGN KEY ("a") REFERENCES "u" ("id") ON DELETE CASCADE')]],
  ['key bytes', [table(`nvarchar(451) ${TEXT}`, ', CONSTRAINT "p" PRIMARY KEY ("a")')]],
  ['key bytes', [table(`nvarchar(MAX) ${TEXT}`), { sql: 'CREATE INDEX "i" ON "t" ("a")' }]],
  [
    'key bytes',
    [
      { sql: 'CREATE INDEX "i" ON "t" ("b")' },
      { sql: `ALTER TABLE "t" ADD "b" nvarchar(900) ${TEXT} NULL` },
      table('int'),
    ],
  ],
  ['unique on a nullable', [table('int', ', "b" int'), { sql: 'CREATE UNIQUE INDEX "i" ON "t" ("b")' }]],
])('the T-SQL check catches %s', (rule, statements) => {
  expect(faultsOf(statements)).toEqual([expect.stringContaining(rule)]);
});

it('the T-SQL check does not take the arguments of a function for a row value', () => {
  expect(faultsOf([{ sql: "SELECT a FROM t WHERE CONCAT(a, '') = @0" }])).toEqual([]);
});

it('the parser gets every subquery, with its faults, and a repeated condition once', () => {
  expect(shapesOf('SELECT "x" FROM t1 WHERE a IN (SELECT b FROM u LIMIT 1) OR c = @0 OR c = @1 OR (d')).toEqual([
    'SELECT "a" FROM t_ WHERE a IN (SELECT 1) OR c = @0 OR (d',
    'SELECT * FROM (SELECT b FROM u LIMIT 1) inner_query',
  ]);
});

it('the parser gets an OPENJSON only if it is not of the documented form', () => {
  const reading = (columns) => shapesOf(`SELECT a FROM OPENJSON(@0) WITH (${columns})`).join();
  expect(reading(`"a" nvarchar(MAX) '$[0]', "b" bit '$[1]'`)).toBe('SELECT a FROM json_rows');
  expect(reading(`"a" nvarchar '$[0]'`)).toContain('OPENJSON');
});
