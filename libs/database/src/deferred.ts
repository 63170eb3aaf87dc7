export type LastWork<T = never> = (items: T[]) => Promise<void>;

/** What a check throws when another writer came between. The transaction then runs again. */
export class WriteConflict extends Error {
  constructor() {
    super('What the transaction relied on has changed.');
  }
}

/** Items by the function that is to get them all in one call. */
export class Deferred {
  private readonly items = new Map<LastWork, unknown[]>();

  get isEmpty(): boolean {
    return this.items.size === 0;
  }

  static joined(all: Deferred[]): Deferred {
    const joined = new Deferred();
    for (const one of all) for (const [work, items] of one.items) joined.add(work, items as never[]);
    return joined;
  }

  add<T>(work: LastWork<T>, items: T[]): void {
    const known = this.items.get(work) ?? [];
    for (const item of items) known.push(item);
    this.items.set(work, known);
  }

  /** One piece of work may add items for another that has had its turn, such as events. That one then runs again. */
  async run(): Promise<void> {
    const done = new Map<LastWork, number>();
    for (let hasRun = true; hasRun;) {
      hasRun = false;
      for (const [work, items] of this.items) {
        if (done.get(work) === items.length) continue;
        const waiting = items.slice(done.get(work));
        done.set(work, items.length);
        hasRun = true;
        await work(waiting as never[]);
      }
    }
  }
}
