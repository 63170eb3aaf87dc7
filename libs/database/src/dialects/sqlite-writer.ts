import { pauseIfBusy } from '../pause.js';
import type { Row, TableColumn, TableRows } from '../table.js';
import type { Connection, Outcome, Query } from './dialect.js';
import type { TimedConnection } from './sqlite-timed.js';

const ROWS_BETWEEN_PAUSES = 200;

/** The writer's turn on the one connection that may write. */
export class SqliteWriter implements Connection {
  private hasBegun = false;

  /** @param run Runs a statement under its deadline. */
  constructor(
    private readonly main: TimedConnection,
    private readonly run: (query: Query) => Promise<Outcome>,
    readonly commit: () => Promise<void>,
    readonly release: () => Promise<void>,
  ) {}

  async query(query: Query): Promise<Outcome> {
    this.requireNotRolledBack();
    return this.run(query);
  }

  async insert(tables: TableRows[]): Promise<void> {
    this.requireNotRolledBack();
    if (!this.main.handle.inTransaction) return this.atomically(() => this.insert(tables));
    for (const { table, rows } of tables) {
      const marks = table.columns.map(() => '?').join(', ');
      await this.rowByRow(`INSERT INTO "${table.name}" (${table.columnList}) VALUES (${marks})`, table.columns, rows);
    }
  }

  async update({ table, rows }: TableRows): Promise<void> {
    this.requireNotRolledBack();
    const keys = table.columns.filter(({ isPrimary }) => isPrimary);
    const others = table.columns.filter(({ isPrimary }) => !isPrimary);
    const equal = (columns: TableColumn[]): string[] => columns.map(({ name }) => `"${name}" = ?`);
    const sql = `UPDATE "${table.name}" SET ${equal(others).join(', ')} WHERE ${equal(keys).join(' AND ')}`;
    return this.rowByRow(sql, [...others, ...keys], rows);
  }

  /** Taking the write lock first keeps other processes out, which is what makes named locks unnecessary. */
  async begin(): Promise<void> {
    await this.run({ sql: 'BEGIN IMMEDIATE', values: [] });
    this.hasBegun = true;
  }

  lock(): Promise<void> {
    return Promise.resolve();
  }

  async rollback(): Promise<void> {
    await this.run({ sql: 'ROLLBACK', values: [] });
  }

  /** Some errors, such as a full disk, roll the transaction back. Each later statement would then commit by itself. */
  private requireNotRolledBack(): void {
    if (this.hasBegun && !this.main.handle.inTransaction)
      throw new Error('SQLite has rolled the transaction back after an earlier error.');
  }

  /** Writes one row at a time, because SQLite would journal each page that a statement of many rows changes. */
  private async rowByRow(sql: string, columns: TableColumn[], rows: Row[]): Promise<void> {
    for (const [index, row] of rows.entries()) {
      this.main.execute(
        sql,
        columns.map(({ valueIn }) => valueIn(row)),
        Infinity,
      );
      if ((index + 1) % ROWS_BETWEEN_PAUSES === 0) await pauseIfBusy();
    }
  }

  private async atomically(work: () => Promise<void>): Promise<void> {
    await this.begin();
    try {
      await work();
      await this.commit();
    } catch (error) {
      await this.rollback().catch(() => undefined);
      throw error;
    }
  }
}
