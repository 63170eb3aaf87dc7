import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { type Program, Subprocess } from './subprocess.js';

/** There are at least two processes, so that one stuck task does not stop a feed. */
const SIZE = Math.min(Math.max(availableParallelism() - 1, 2), 4);
const IDLE_MILLISECONDS = 300_000;

/** A pool of child processes that start on demand and end when idle. */
export class ProcessPool<Kind> {
  private readonly limit = pLimit(SIZE);
  private readonly idle = new Map<Subprocess<Kind>, NodeJS.Timeout>();

  constructor(private readonly program: Program<Kind>) {}

  get waiting(): number {
    return this.limit.pendingCount;
  }

  use<T>(work: (process: Subprocess<Kind>) => Promise<T>): Promise<T> {
    return this.limit(async () => {
      // The most recently used process is taken, so that spare ones can time out.
      const free = [...this.idle.keys()].findLast(({ isAlive }) => isAlive);
      const process = free ? this.take(free) : new Subprocess(this.program);
      try {
        return await work(process);
      } finally {
        if (process.isAlive)
          this.idle.set(
            process,
            setTimeout(() => this.take(process).end(), IDLE_MILLISECONDS),
          );
      }
    });
  }

  close(): void {
    for (const process of this.idle.keys()) this.take(process).end();
  }

  private take(process: Subprocess<Kind>): Subprocess<Kind> {
    clearTimeout(this.idle.get(process));
    this.idle.delete(process);
    return process;
  }
}
