import { type DataSource, type EntityManager, QueryResult, type QueryRunner } from 'typeorm';
import type { Outcome, Query } from './dialects/dialect.js';

/**
 * An entity manager that is bound to no connection: `run` chooses one for each statement. So a repository can be kept
 * for the life of the application, and still joins whichever transaction its caller is in.
 */
export function entityManagerOver(dataSource: DataSource, run: (query: Query) => Promise<Outcome>): EntityManager {
  async function query(sql: string, values: unknown[] = [], isStructured = false): Promise<unknown> {
    const { rows = [], changes } = await run({ sql, values });
    return isStructured ? Object.assign(new QueryResult(), { raw: rows, records: rows, affected: changes }) : rows;
  }
  const runner = Object.assign(Object.create(dataSource.createQueryRunner()) as QueryRunner, {
    query,
    // This keeps `save` and `remove` from beginning a transaction of their own.
    isTransactionActive: true,
    startTransaction: () => Promise.reject(new Error('Use Database.transaction, which also retries.')),
  });
  return dataSource.createEntityManager(runner);
}
