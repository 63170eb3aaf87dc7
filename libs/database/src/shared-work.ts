import { Batcher } from './batcher.js';
import type { CountedPool } from './counted-pool.js';
import type { Outcome, Query } from './dialects/dialect.js';
import type { PendingInserts } from './dialects/sqlite-pending.js';
import type { LookupKind } from './lookup.js';
import type { Row } from './table.js';
import { Transaction } from './transaction.js';

/** A transaction with this many rows gains nothing from sharing a commit. */
const MANY_ROWS = 200;
/** A look-up of this many keys gains nothing from sharing a query. */
const MANY_KEYS = 20;

/** Lets requests that are ready together share a round trip and a commit. Nothing outside this library knows of it. */
export class SharedWork {
  private readonly lookups = new Map<LookupKind, Batcher<readonly unknown[], Row[]>>();
  private readonly commits = new Map<string, Batcher<Transaction, never>>();

  /** @param isOutage Whether an error concerns every request. After any other error, each is retried alone. */
  constructor(
    private readonly pool: CountedPool,
    private readonly isOutage: (error: unknown) => boolean,
  ) {}

  async lookUp(kind: LookupKind, keys: readonly unknown[]): Promise<Row[]> {
    if (keys.length >= MANY_KEYS) return kind.fetch(this.read, keys);
    const batcher = this.batcherFor(this.lookups, kind, async (lists) => {
      const rows = await kind.fetch(this.read, lists.flat());
      return lists.map((list) => (lists.length === 1 ? rows : kind.among(rows, list)));
    });
    return (await batcher.add(keys)) ?? [];
  }

  /**
   * Commits a transaction that has not begun, and so has only queued rows.
   * @param pending Where the rows go first if SQLite's writer is busy.
   */
  async commit(transaction: Transaction, pending?: PendingInserts): Promise<void> {
    if (!pending && transaction.inserts.rowCount >= MANY_ROWS) return void (await this.commitTogether([transaction]));
    // A transaction that needs no lock must not wait behind one that does.
    const group = `${pending ? 'prompt' : 'usual'} ${[...transaction.optimistic.locks.keys()].join()}`;
    await this.batcherFor(this.commits, group, (all) => this.commitTogether(all, pending)).add(transaction);
  }

  /** Resolves when the commits that were asked for have ended. */
  async idle(): Promise<void> {
    for (const batcher of this.commits.values()) await batcher.idle();
  }

  private readonly read = (query: Query): Promise<Outcome> => this.pool.read(query);

  private async commitTogether(members: Transaction[], pending?: PendingInserts): Promise<never[]> {
    const joined = new Transaction(this.pool);
    for (const { inserts, optimistic } of members) {
      joined.inserts.addAll(inserts);
      joined.optimistic.addAll(optimistic);
    }
    joined.inserts.closeSummaries();
    const tables = pending ? joined.inserts.list() : [];
    const committed = joined.commit().then(
      () => joined.end(true),
      (error: Error) => joined.end(false).then(() => Promise.reject(error)),
    );
    await (pending ? pending.untilDurable(tables, committed) : committed);
    return [];
  }

  private batcherFor<Key, Item, Result>(
    known: Map<Key, Batcher<Item, Result>>,
    key: Key,
    work: (items: Item[]) => Promise<Result[]>,
  ): Batcher<Item, Result> {
    const batcher = known.get(key) ?? new Batcher(work, this.isOutage);
    known.set(key, batcher);
    return batcher;
  }
}
