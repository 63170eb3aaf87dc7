import type { QueryRunner } from 'typeorm';
import { chunks } from '../chunks.js';
import type { TableRows } from '../table.js';

/** SQL Server takes 2,100 parameters in a request and 1,000 rows in a VALUES list. */
const MAX_PARAMETERS = 2000;
const MAX_ROWS = 1000;

export async function multiRowInsert(runner: QueryRunner, insertions: TableRows[]): Promise<void> {
  const { driver } = runner.dataSource;
  for (const { table, rows } of insertions) {
    for (const part of chunks(rows, Math.min(MAX_ROWS, Math.floor(MAX_PARAMETERS / table.columns.length)))) {
      const parameters: unknown[] = [];
      const tuples = part.map((row) => {
        const marks = table.columns.map(({ valueIn }) => {
          const value = valueIn(row);
          return value === null ? 'NULL' : driver.createParameter('', parameters.push(value) - 1);
        });
        return `(${marks.join(', ')})`;
      });
      await runner.query(`INSERT INTO "${table.name}" (${table.columnList}) VALUES ${tuples.join(', ')}`, parameters);
    }
  }
}
