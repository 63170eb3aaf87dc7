import type { Parameter } from '#fhir';
import { BEYOND } from '../store/encoding.js';
import { rowsOfParameter } from './criteria.js';
import { anyOf, byResource, type Sql } from '../store/sql.js';

export interface SortKey {
  parameter: Parameter;
  isDescending: boolean;
}

/** A row's sort values and, last, its key. */
export type Position = (string | number)[];

export const sortsByText = ({ parameter: { kind } }: SortKey): boolean =>
  kind !== 'date' && kind !== 'number' && kind !== 'quantity';

/** Sorts by the value that comes first in that direction. Resources with no value come last. */
export function sortValue(key: SortKey, row: string, sql: Sql): string {
  const { parameter, isDescending } = key;
  if (parameter.code === '_id') return `${row}.reference`;
  if (parameter.code === '_lastUpdated') return `${row}.updated_at`;
  const { table, where } = rowsOfParameter(parameter);
  const held = sql.alias();
  const [column, last] = sortsByText(key)
    ? ['term', sql.value(isDescending ? '' : '\u{10FFFF}')]
    : isDescending
      ? ['high', -BEYOND - 1]
      : ['low', BEYOND + 1];
  const values = `FROM ${byResource(table)} ${held} WHERE ${held}.resource_key = ${row}.resource_key AND ${where(held, sql)}`;
  return `COALESCE((SELECT ${isDescending ? 'MAX' : 'MIN'}(${held}.${column}) ${values}), ${last})`;
}

/** The rows after a position. SQL Server has no comparison of row values, so it is spelled out. */
export function after(columns: { name: string; isDescending: boolean }[], position: Position, sql: Sql): string {
  return anyOf(
    columns.map((_, last) =>
      columns
        .slice(0, last + 1)
        .map(
          ({ name, isDescending }, index) =>
            `${name} ${index < last ? '=' : isDescending ? '<' : '>'} ${sql.value(position[index] ?? '')}`,
        )
        .join(' AND '),
    ),
  );
}
