import type { Row, Table, TableRows } from './table.js';

/** Makes one row of all the items that a commit has for it. It must depend on nothing but the items. */
export type Summarize<Item = never> = (items: Item[]) => object;

/** The rows that a transaction has queued, and not yet sent. */
export class QueuedInserts {
  private readonly rows = new Map<Table, Row[]>();
  private readonly summaries = new Map<Summarize, { table: Table; items: unknown[] }>();

  get rowCount(): number {
    let count = 0;
    for (const rows of this.rows.values()) count += rows.length;
    return count;
  }

  get isEmpty(): boolean {
    return this.rows.size === 0 && this.summaries.size === 0;
  }

  add(table: Table, rows: readonly Row[]): void {
    if (rows.length === 0) return;
    const queued = this.rows.get(table) ?? [];
    for (const row of rows) queued.push(row);
    this.rows.set(table, queued);
  }

  addToSummary<Item>(table: Table, summarize: Summarize<Item>, items: readonly Item[]): void {
    const summary = this.summaries.get(summarize) ?? { table, items: [] };
    for (const item of items) summary.items.push(item);
    this.summaries.set(summarize, summary);
  }

  addAll(other: QueuedInserts): void {
    for (const [table, rows] of other.rows) this.add(table, rows);
    for (const [summarize, { table, items }] of other.summaries) this.addToSummary(table, summarize, items as never[]);
  }

  /** Turns the summaries into rows. Call it at the commit, when no more items can come. */
  closeSummaries(): void {
    for (const [summarize, { table, items }] of this.summaries) this.add(table, [summarize(items as never[]) as Row]);
    this.summaries.clear();
  }

  /** Parents come first, and the same tables always come in the same order, which keeps the statements few. */
  list(): TableRows[] {
    return [...this.rows]
      .map(([table, rows]) => ({ table, rows }))
      .sort((a, b) => a.table.depth - b.table.depth || (a.table.name < b.table.name ? -1 : 1));
  }

  take(): TableRows[] {
    const tables = this.list();
    this.rows.clear();
    return tables;
  }
}
