import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DataSource } from 'typeorm';
import { PENDING_FILE, type Settings } from '#platform';
import { type Row, Table, type TableRows } from '../table.js';
import { type Handle, openFile } from './sqlite-handle.js';
import { unlock } from './sqlite-key.js';

const MAX_WAIT_MILLISECONDS = 30;
const RETRY_MILLISECONDS = 5000;

type Written = { table: string; rows: Row[] }[];

/**
 * SQLite has one writer, and a read gets its response only once its audit event is on disk. Rows that would wait for a
 * long transaction are therefore committed to a second file, under the same key, until the database has them.
 */
export class PendingInserts {
  private readonly path: string;
  private file: Handle | undefined;
  /** Maps each group of rows to the time at which it began to wait, oldest first. */
  private readonly waiting = new Map<TableRows[], number>();
  private readonly storing = new Set<Promise<void>>();
  private readonly stored: unknown[] = [];
  private retry: NodeJS.Timeout | undefined;

  /** @param insertOnce Inserts the rows in one transaction, or does nothing if they are there already. */
  constructor(
    private readonly dataSource: DataSource,
    private readonly settings: Settings,
    private readonly insertOnce: (insertions: TableRows[]) => Promise<void>,
  ) {
    this.path = join(settings.dataDir, PENDING_FILE);
  }

  /** Resolves when the rows are on disk: by `commit`, or else in the second file. */
  async untilDurable(insertions: TableRows[], commit: Promise<void>): Promise<void> {
    this.waiting.set(insertions, performance.now());
    const [oldest = 0] = this.waiting.values();
    const committed = commit.finally(() => this.waiting.delete(insertions));
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<'late'>((resolve) => {
      timer = setTimeout(resolve, Math.max(0, oldest + MAX_WAIT_MILLISECONDS - performance.now()), 'late');
    });
    if ((await Promise.race([committed, late]).finally(() => clearTimeout(timer))) !== 'late') return;

    const written: Written = insertions.map(({ table, rows }) => ({ table: table.name, rows }));
    const id = this.open()
      .prepare('INSERT INTO pending (content) VALUES (?)')
      .run([JSON.stringify(written)]).lastInsertRowid;
    const storing = committed
      .then(() => this.forget(id))
      .catch(() => this.replayLater())
      .finally(() => this.storing.delete(storing));
    this.storing.add(storing);
  }

  find(table: Table, id: string): Row | undefined {
    const insertions = [...this.waiting.keys()].flat().filter((one) => one.table === table);
    return insertions.flatMap(({ rows }) => rows).find((row) => row.id === id);
  }

  /** Stores what a crash or a failed commit has left in the second file. */
  async replay(): Promise<void> {
    if (!existsSync(this.path)) return;
    for (const { id, content } of this.open().prepare('SELECT id, content FROM pending ORDER BY id').all([])) {
      const written = JSON.parse(String(content)) as Written;
      await this.insertOnce(
        written.map(({ table, rows }) => ({ table: Table.of(this.dataSource.getMetadata(table)), rows })),
      );
      this.forget(id);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.storing);
    clearTimeout(this.retry);
    this.file?.close();
  }

  private replayLater(): void {
    clearTimeout(this.retry);
    this.retry = setTimeout(() => void this.replay().catch(() => this.replayLater()), RETRY_MILLISECONDS).unref();
  }

  /** Rows are removed together, as each commit waits for the disk. */
  private forget(id: unknown): void {
    if (this.stored.push(id) < 100 && this.storing.size > 1) return;
    const ids = JSON.stringify(this.stored.splice(0));
    this.open().prepare('DELETE FROM pending WHERE id IN (SELECT value FROM json_each(?))').run([ids]);
  }

  private open(): Handle {
    if (this.file) return this.file;
    if (!existsSync(this.path)) writeFileSync(this.path, '', { flag: 'a', mode: 0o600 });
    const file = openFile(this.path);
    unlock(file, this.settings.databaseKeys);
    for (const setting of ['synchronous = EXTRA', 'secure_delete = ON']) file.pragma(setting);
    // Another process may remove a row that it has replayed, so an id is never used again.
    file.prepare('CREATE TABLE IF NOT EXISTS pending (id integer PRIMARY KEY AUTOINCREMENT, content text)').run([]);
    return (this.file = file);
  }
}
