import { MssqlParameter } from 'typeorm';
import type { Lock } from '../locks.js';
import { isRead } from '../statement.js';
import type { TableRows } from '../table.js';
import type { Query } from './dialect.js';

// SQL Server keeps a plan for each distinct text and list of parameter types. Nothing here lets values change either.

export const COLLATION = 'Latin1_General_100_BIN2';

/** A request takes 2,100 parameters, of which `sp_executesql` itself needs two. */
const MAX_PARAMETERS = 2098;
/** The longest `nvarchar` that has a length. */
const MAX_TEXT_LENGTH = 4000;
/** A list is filled up to one of these lengths, so that the planner still sees its values. A longer one is sent as JSON. */
const LIST_LENGTHS = [1, 4, 16, 64];

export interface Parameter {
  type: 'nvarchar(4000)' | 'nvarchar(max)' | 'bigint' | 'float' | 'bit';
  value: unknown;
}

/** Its parameters are named `@0`, `@1` and so on. */
export interface TypedStatement {
  sql: string;
  parameters: Parameter[];
}

export function queryStatement({ sql, values, plan }: Query): TypedStatement {
  const given = values.map(parameterOf);
  let statement = withFixedLists(sql, given);
  if (statement.parameters.length > MAX_PARAMETERS) statement = { sql, parameters: given };
  if (plan === 'by values') statement.sql += ' OPTION (RECOMPILE)';
  // The counts that the driver reports are absent under NOCOUNT, and include those of triggers.
  if (!isRead(sql)) statement.sql += '; SELECT @@ROWCOUNT AS "changes"';
  return statement;
}

/** Inside a transaction, the BEGIN and the COMMIT only count up and down. */
export function insertStatement(tables: TableRows[]): TypedStatement {
  const inserts = tables.map((part, index) => {
    const { name, columnList } = part.table;
    return `INSERT INTO "${name}" (${columnList}) SELECT ${columnList} FROM ${openJson(part, index)}`;
  });
  return { sql: ['BEGIN TRANSACTION', ...inserts, 'COMMIT TRANSACTION'].join('; '), parameters: tables.map(asJson) };
}

export function updateStatement(part: TableRows): TypedStatement {
  const { name, columns } = part.table;
  const assignments = columns.filter((one) => !one.isPrimary).map((one) => `"${one.name}" = given."${one.name}"`);
  const keys = columns
    .filter((one) => one.isPrimary)
    .map((one) => `stored."${one.name}" = given."${one.name}"${one.length ? ` COLLATE ${COLLATION}` : ''}`);
  // The hints keep the server from scanning the table, where it would wait for the rows of every other writer.
  const sql =
    `UPDATE stored SET ${assignments.join(', ')} FROM ${openJson(part, 0)} AS given ` +
    `INNER JOIN "${name}" AS stored ON ${keys.join(' AND ')} OPTION (LOOP JOIN, FORCE ORDER)`;
  return { sql, parameters: [asJson(part)] };
}

/** Takes the locks of the `lockList` in `@0` in their order, stops at a failure, and selects the last return code. */
export const TAKE_LOCKS = [
  'DECLARE @result int = 0, @start int = 1, @stop int, @name nvarchar(255), @mode varchar(32);',
  'WHILE @result >= 0 AND @start < LEN(@0) BEGIN',
  `SET @stop = CHARINDEX('|', @0, @start);`,
  `SET @mode = CASE SUBSTRING(@0, @start, 1) WHEN 'S' THEN 'Shared' ELSE 'Exclusive' END;`,
  'SET @name = SUBSTRING(@0, @start + 1, @stop - @start - 1);',
  `EXEC @result = sp_getapplock @Resource = @name, @LockMode = @mode, @LockOwner = 'Transaction';`,
  'SET @start = @stop + 1;',
  'END;',
  'SELECT @result AS "result"',
].join(' ');

/** Each lock is a letter for its mode, its name and a bar. */
export function lockList(locks: Lock[]): string {
  return locks.map(({ name, mode }) => `${mode === 'shared' ? 'S' : 'X'}${name.replace(/['|]/g, '_')}|`).join('');
}

/** TypeORM gives a column's own length, to which the server would cut a longer value in silence. It is not used. */
function parameterOf(given: unknown): Parameter {
  const column = given instanceof MssqlParameter ? given : undefined;
  const value: unknown = (column ? column.value : given) ?? null;
  if (typeof value === 'boolean' || column?.type === 'bit') return { type: 'bit', value };
  const isNumeric = column ? column.type !== 'nvarchar' : typeof value === 'number';
  if (isNumeric) return { type: typeof value !== 'number' || isBigint(value) ? 'bigint' : 'float', value };
  const isUnbounded = String(column?.params[0]).toUpperCase() === 'MAX';
  const isLong = typeof value === 'string' && value.length > MAX_TEXT_LENGTH;
  return { type: isUnbounded || isLong ? 'nvarchar(max)' : 'nvarchar(4000)', value };
}

const isBigint = (value: number): boolean => Number.isInteger(value) && Math.abs(value) < 2 ** 63;

/** Gives each `IN (…)` one of a few forms, and numbers the parameters anew. */
function withFixedLists(sql: string, given: Parameter[]): TypedStatement {
  const parameters: Parameter[] = [];
  const marks = new Map<string, string>();
  const add = (parameter: Parameter): string => `@${parameters.push(parameter) - 1}`;
  function find(mark: string): Parameter {
    const parameter = given[Number(mark.slice(1))];
    if (!parameter) throw new Error(`The statement has no value for ${mark}.`);
    return parameter;
  }
  const text = sql.replace(/\bIN ?\((@\d+(?:, @\d+)*)\)|@\d+/g, (mark, list?: string) => {
    if (list) return `IN (${fixedList(list.split(', ').map(find), add)})`;
    const renamed = marks.get(mark) ?? add(find(mark));
    marks.set(mark, renamed);
    return renamed;
  });
  return { sql: text, parameters };
}

function fixedList(items: Parameter[], add: (parameter: Parameter) => string): string {
  const last = items.at(-1);
  if (!last) return '';
  const length = LIST_LENGTHS.find((one) => one >= items.length);
  if (length || items.some(({ type }) => type !== last.type))
    return Array.from({ length: length ?? items.length }, (_, index) => add(items[index] ?? last)).join(', ');
  const json = add({ type: 'nvarchar(max)', value: JSON.stringify(items.map(({ value }) => value)) });
  const collation = last.type.startsWith('nvarchar') ? ` COLLATE ${COLLATION}` : '';
  return `SELECT "item"${collation} FROM OPENJSON(${json}) WITH ("item" ${last.type} '$')`;
}

function openJson({ table }: TableRows, parameter: number): string {
  const columns = table.columns.map(
    ({ name, type, length }, index) => `"${name}" ${type}${length ? `(${length})` : ''} '$[${index}]'`,
  );
  return `OPENJSON(@${parameter}) WITH (${columns.join(', ')})`;
}

/** OPENJSON would cut a text to its column's length in silence, so one that is too long is refused here. */
function asJson({ table, rows }: TableRows): Parameter {
  const lists = rows.map((row) =>
    table.columns.map(({ name, length, valueIn }) => {
      const value = valueIn(row);
      if (typeof value === 'string' && value.length > (Number(length) || Infinity))
        throw new Error(`A text of ${value.length} characters is too long for ${table.name}.${name}.`);
      return value;
    }),
  );
  return { type: 'nvarchar(max)', value: JSON.stringify(lists) };
}
