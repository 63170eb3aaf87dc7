import type { QueryRunner } from 'typeorm';
import { pauseIfBusy } from '../pause.js';
import type { Table } from '../table.js';
import type { Insertion } from './dialect.js';
import type { Connection, Prepared } from './sqlite-key.js';
import { bindable } from './sqlite-timed.js';

const ROWS_BETWEEN_PAUSES = 200;

/** A table's description belongs to one data source, and so to one connection. */
const statements = new WeakMap<Table, Prepared>();

/** One prepared statement for each table. For a statement of many rows, SQLite would journal each page that it changes. */
export async function insertRowByRow(runner: QueryRunner, insertions: Insertion[]): Promise<void> {
  const connection = (await runner.connect()) as Connection;
  let inserted = 0;
  for (const { table, rows } of insertions) {
    const { name, columns, columnList } = table;
    const statement =
      statements.get(table) ??
      connection.prepare(`INSERT INTO "${name}" (${columnList}) VALUES (${columns.map(() => '?').join(', ')})`);
    statements.set(table, statement);
    for (const row of rows) {
      statement.run(columns.map((column) => bindable(column.toStored(row[column.name]))));
      if (++inserted % ROWS_BETWEEN_PAUSES === 0) await pauseIfBusy();
    }
  }
}
