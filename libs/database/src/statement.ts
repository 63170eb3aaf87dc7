import type { Driver } from 'typeorm';
import type { Query } from './dialects/dialect.js';

export interface Statement {
  /** With `:name` for a value and `:...name` for a list. With a limit, it ends in an ORDER BY. */
  sql: string;
  parameters?: object;
  limit?: number;
  offset?: number;
  plan?: Query['plan'];
}

/** TypeORM's own binding writes numbers into SQLite's text, so no two statements would share a prepared one. */
export function bind({ sql, parameters = {} }: Statement, driver: Driver): [text: string, values: unknown[]] {
  const values: unknown[] = [];
  const text = sql.replace(/:(?:\.\.\.)?(\w+)/g, (_, name: string) =>
    [(parameters as Record<string, unknown>)[name]]
      .flat()
      .map((value) => driver.createParameter('', values.push(value) - 1))
      .join(', '),
  );
  return [text, values];
}

export const isRead = (sql: string): boolean => /^\s*(SELECT|WITH)\b/.test(sql);
