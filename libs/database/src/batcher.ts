import { setTimeout as sleep } from 'node:timers/promises';

const MAX_IN_A_GROUP = 100;
/** A group that is stuck, as on a lock, holds up the next for no longer than this. */
const PATIENCE_MILLISECONDS = 20;

interface Waiting<Item, Result> {
  item: Item;
  resolve: (result: Result | undefined) => void;
  reject: (error: unknown) => void;
}

/**
 * Does in one go the work that is asked for in one turn of the event loop, or while the group before it is under way.
 * Groups thus grow with the load. Each starts after the last of its items is asked for.
 */
export class Batcher<Item, Result> {
  private readonly waiting: Waiting<Item, Result>[] = [];
  private underWay = 0;
  private patience: NodeJS.Timeout | undefined;

  /**
   * @param work Does all of it or none, and gives results in the order of the items.
   * @param isCommon Whether a fault is everyone's. After any other, each item is tried alone, so that it fails only its own.
   */
  constructor(
    private readonly work: (items: Item[]) => Promise<Result[]>,
    private readonly isCommon: (error: unknown) => boolean,
  ) {}

  add(item: Item): Promise<Result | undefined> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ item, resolve, reject }) > 1) return;
      if (this.underWay === 0) setImmediate(this.flush);
      else this.patience = setTimeout(this.flush, PATIENCE_MILLISECONDS);
    });
  }

  /** Resolves when every item so far has been settled. */
  async idle(): Promise<void> {
    while (this.waiting.length > 0 || this.underWay > 0) await sleep(PATIENCE_MILLISECONDS);
  }

  private readonly flush = (): void => {
    clearTimeout(this.patience);
    while (this.waiting.length > 0) void this.start(this.waiting.splice(0, MAX_IN_A_GROUP));
  };

  private async start(group: Waiting<Item, Result>[]): Promise<void> {
    this.underWay++;
    await this.settle(group);
    if (--this.underWay === 0 && this.waiting.length > 0) setImmediate(this.flush);
  }

  private async settle(group: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await this.work(group.map(({ item }) => item));
      group.forEach(({ resolve }, index) => resolve(results[index]));
    } catch (error) {
      const isFinal = group.length === 1 || this.isCommon(error);
      for (const one of group) {
        if (isFinal) one.reject(error);
        else void this.settle([one]);
      }
    }
  }
}
