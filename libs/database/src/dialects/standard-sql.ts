import type { QueryRunner } from 'typeorm';
import type { SqlPhrases } from './dialect.js';

/** The forms that a dialect keeps unless its planner needs another. */
export const STANDARD_SQL: Omit<SqlPhrases, 'oneOf'> = {
  rows: (limit, offset) => `LIMIT ${limit} OFFSET ${offset}`,
  among: (column, subquery) => `${column} IN (${subquery})`,
  selectAmong: (select, column, subquery) => `${select} AND ${column} IN (${subquery})`,
  isIn: (column, subquery) => `${column} IN (${subquery})`,
  bytesOf: (column) => `octet_length(${column})`,
  amongRare: (column, list) => `${column} IN (${list})`,
};

/** Runs migrations in a transaction that the dialect begins with its own statements. */
export async function inTransaction<T>(runner: QueryRunner, begin: string, work: () => Promise<T>): Promise<T> {
  try {
    await runner.query(begin);
    const result = await work();
    await runner.query('COMMIT');
    return result;
  } catch (error) {
    await runner.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}
