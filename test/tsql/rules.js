// SQL Server's limits, and the constructs that it refuses or runs wrongly, which a parser alone lets through.

const RESERVED = 'backup|case|check|current|file|identity|key|percent|plan|public|read|rule|top|user|view';

const BANNED = {
  'LIMIT, RETURNING or ON CONFLICT': /\b(LIMIT|RETURNING|ON CONFLICT|ILIKE|NULLS (FIRST|LAST))\b|\|\|/,
  MERGE: /\bMERGE\b/,
  'OUTPUT, which fails on a table with a trigger': /\bOUTPUT\b/,
  'row values': /(?<!\w)\([^()]+,[^()]+\) *([<>=]|IN\b)/,
  // Its pages would be arbitrary. TypeORM's `findOneBy` asks for one row in this way, which is no page.
  'constant ordering': /ORDER BY \(SELECT NULL\)(?! OFFSET 0 ROWS FETCH NEXT 1 ROWS ONLY)/,
  'FETCH of no rows': /FETCH NEXT 0 /,
  'boolean literal': /(?<!["\w])(true|false)\b/i,
  'an unquoted reserved word': new RegExp(`(?<!["\\w@'])(${RESERVED})\\b`),
  cascade: /\bCASCADE\b/,
};

/** Any other length comes from a value, which makes a plan for each, or from a column, which cuts the value. */
const PARAMETER_TYPES = ['nvarchar(4000)', 'nvarchar(max)', 'bigint', 'float', 'bit'];
const LIST_LENGTHS = [1, 4, 16, 64];
const FIXED_BYTES = { int: 4, bigint: 8, bit: 1 };

/** TypeORM makes this table itself. */
const isTypeOrms = (table) => table === 'migration';
const namesIn = (list) => [...list.matchAll(/"(\w+)"/g)].map(([, name]) => name);

export function faultsOf(statements) {
  const tables = new Map();
  const rank = ({ sql }) => ['ALTER TABLE', 'CREATE TABLE'].findIndex((start) => sql.startsWith(start));
  const ordered = statements.toSorted((a, b) => rank(b) - rank(a));
  return ordered.flatMap((statement) =>
    [...statementFaults(statement), ...tableFaults(statement.sql, tables), ...indexFaults(statement.sql, tables)].map(
      (fault) => `${fault}: ${statement.sql.slice(0, 300)}`,
    ),
  );
}

function* statementFaults({ sql, parameters = 0, types = [], bracketed, escalates, isMigration }) {
  if (bracketed && /LIKE @\d+\b(?! ESCAPE)/.test(sql)) yield 'a [ in a LIKE pattern, where it is a wildcard';
  const code = sql.replaceAll(/'[^']*'/g, "''");
  for (const [rule, pattern] of Object.entries(BANNED)) if (pattern.test(code)) yield rule;
  if (parameters > 2098) yield `${parameters} parameters`;
  if (sql.startsWith('INSERT') && sql.split('), (').length > 1000) yield 'over 1,000 rows';
  if (escalates) yield 'a table lock';
  // Migrations run once, through TypeORM's own runner.
  if (isMigration || sql.includes('"INFORMATION_SCHEMA"')) return;
  // Near the limit on parameters there is no room to fill lists up.
  for (const [, list] of parameters < 500 ? sql.matchAll(/\bIN \((@\d+(?:, @\d+)*)\)/g) : [])
    if (!LIST_LENGTHS.includes(list.split(', ').length)) yield 'a plan for each length of a list';
  for (const type of types) if (!PARAMETER_TYPES.includes(type)) yield `parameter type ${type}`;
}

function* tableFaults(sql, tables) {
  const [, table, body] =
    /^CREATE TABLE "(\w+)" \((.*)\)$/.exec(sql) ?? /^ALTER TABLE "(\w+)" ADD (".*)$/.exec(sql) ?? [];
  if (!table || isTypeOrms(table)) return;
  const columns = tables.get(table) ?? new Map();
  tables.set(table, columns);
  for (const [, name, type, length, rest] of body.matchAll(/(?:^|, )"(\w+)" ([a-z]\w*)(?:\((\w+)\))?([^,]*)/g)) {
    if (type !== 'nvarchar' && !FIXED_BYTES[type]) yield `column type ${type}`;
    if (type === 'nvarchar' && !rest.includes('_BIN2')) yield `no binary collation on ${name}`;
    columns.set(name, {
      bytes: FIXED_BYTES[type] ?? (2 * Number(length) || Infinity),
      nullable: !rest.includes('NOT NULL'),
    });
  }
  yield* keyFaults(namesIn(/PRIMARY KEY \((.*?)\)/.exec(body)?.[1] ?? ''), columns, 900);
}

function* indexFaults(sql, tables) {
  const [, unique, table, list, filter] = /^CREATE (UNIQUE )?INDEX "\w+" ON "(\w+)" \((.*?)\)(.*)/.exec(sql) ?? [];
  if (!table) return;
  const columns = tables.get(table);
  yield* keyFaults(namesIn(list), columns, 1700);
  for (const name of unique ? namesIn(list) : []) {
    if (columns.get(name).nullable && !filter.includes(`${name} IS NOT NULL`))
      yield `unique on a nullable column, ${name}`;
  }
}

function* keyFaults(names, columns, most) {
  const bytes = names.reduce((total, name) => total + columns.get(name).bytes, 0);
  if (bytes > most) yield `${bytes} key bytes`;
}
