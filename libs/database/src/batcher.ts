import { setTimeout as sleep } from 'node:timers/promises';

const MAX_BATCH_SIZE = 100;
/** A batch that is stuck, for example on a lock, delays the next batch by at most this long. */
const MAX_WAIT_MILLISECONDS = 20;

interface Waiting<Item, Result> {
  item: Item;
  resolve: (result: Result | undefined) => void;
  reject: (error: unknown) => void;
}

/**
 * Batches the items that are added in one turn of the event loop, or while the previous batch is running. Batches
 * therefore grow with the load. A batch always starts after its last item was added.
 */
export class Batcher<Item, Result> {
  private readonly waiting: Waiting<Item, Result>[] = [];
  private running = 0;
  private timer: NodeJS.Timeout | undefined;

  /**
   * @param work Processes all the items or none, and returns the results in their order.
   * @param isCommon Whether an error concerns every item. After any other error, each item is retried alone.
   */
  constructor(
    private readonly work: (items: Item[]) => Promise<Result[]>,
    private readonly isCommon: (error: unknown) => boolean,
  ) {}

  add(item: Item): Promise<Result | undefined> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ item, resolve, reject }) > 1) return;
      if (this.running === 0) setImmediate(this.flush);
      else this.timer = setTimeout(this.flush, MAX_WAIT_MILLISECONDS);
    });
  }

  /** Resolves when every item so far has been settled. */
  async idle(): Promise<void> {
    while (this.waiting.length > 0 || this.running > 0) await sleep(MAX_WAIT_MILLISECONDS);
  }

  private readonly flush = (): void => {
    clearTimeout(this.timer);
    while (this.waiting.length > 0) void this.start(this.waiting.splice(0, MAX_BATCH_SIZE));
  };

  private async start(batch: Waiting<Item, Result>[]): Promise<void> {
    this.running++;
    await this.settle(batch);
    if (--this.running === 0 && this.waiting.length > 0) setImmediate(this.flush);
  }

  private async settle(batch: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await this.work(batch.map(({ item }) => item));
      batch.forEach(({ resolve }, index) => resolve(results[index]));
    } catch (error) {
      const isFinal = batch.length === 1 || this.isCommon(error);
      if (isFinal) for (const { reject } of batch) reject(error);
      else await Promise.all(batch.map((one) => this.settle([one])));
    }
  }
}
