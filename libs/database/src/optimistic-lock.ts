import type { Connection } from './dialects/dialect.js';
import type { Lock } from './locks.js';
import type { LookupKind, Reading } from './lookup.js';
import type { Row } from './table.js';

/** An optimistic lock must be held this soon after it was asked for, or its transaction is retried. */
export const MAX_LOCK_DELAY_MILLISECONDS = 1000;

/** Another writer changed what a transaction had read. The transaction then runs again. */
export class WriteConflict extends Error {
  constructor() {
    super('What the transaction relied on has changed.');
  }
}

/** Shared locks that a transaction has not taken yet, and what it has read as if it had. */
export class OptimisticLocks {
  readonly locks = new Map<string, Lock>();
  private readonly readings: Reading[] = [];
  private askedAt = Infinity;

  get isEmpty(): boolean {
    return this.locks.size === 0;
  }

  add(name: string): void {
    this.locks.set(name, { name, mode: 'shared' });
    this.askedAt = Math.min(this.askedAt, performance.now());
  }

  addAll(other: OptimisticLocks): void {
    for (const [name, lock] of other.locks) this.locks.set(name, lock);
    this.readings.push(...other.readings);
    this.askedAt = Math.min(this.askedAt, other.askedAt);
  }

  remember(reading: Reading): void {
    this.readings.push(reading);
  }

  /** Returns the rows found earlier for the same keys. They will be verified, so they need not be read again. */
  recall(kind: LookupKind, keys: readonly unknown[]): Row[] | undefined {
    const earlier = this.readings.find((one) => one.kind === kind && keys.every((key) => one.keys.includes(key)));
    return earlier && kind.among(earlier.rows, keys);
  }

  /** Call it once the locks are held. It reads everything again, with one query for each kind of look-up. */
  async verify(connection: Connection): Promise<void> {
    if (performance.now() - this.askedAt >= MAX_LOCK_DELAY_MILLISECONDS) throw new WriteConflict();
    for (const kind of new Set(this.readings.map((one) => one.kind))) {
      const readings = this.readings.filter((one) => one.kind === kind);
      const now = await kind.fetch(
        (query) => connection.query(query),
        readings.flatMap(({ keys }) => keys),
      );
      if (readings.some(({ keys, rows }) => textOf(rows) !== textOf(kind.among(now, keys)))) throw new WriteConflict();
    }
  }
}

const textOf = (rows: Row[]): string =>
  rows
    .map((row) => JSON.stringify(row))
    .sort()
    .join();
