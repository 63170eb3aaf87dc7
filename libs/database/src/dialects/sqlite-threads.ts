import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Outcome } from './dialect.js';

/** A thread can run only the compiled file, also when a test runs this one from its source. */
const THREAD = new URL('sqlite-thread.js', import.meta.url.replace(/\/(libs\/database\/.*\.ts)$/, '/dist/$1'));
const IDLE_MILLISECONDS = 30_000;

export interface ThreadData {
  path: string;
  keys: string[];
  /** A thread that is inside a statement gets no messages, but can see this become 1. */
  closing: Int32Array;
}

export interface Task {
  sql: string;
  values: unknown[];
  milliseconds: number;
}

export type Reply = { outcome: Outcome } | { fault: { message: string; code?: string } };

/** Threads for slow reads. They start when they are needed, and end when they are not. */
export class ReadThreads {
  private readonly limit: LimitFunction;
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly data: ThreadData;

  constructor(path: string, keys: string[], size: number) {
    this.limit = pLimit(size);
    this.data = { path, keys, closing: new Int32Array(new SharedArrayBuffer(4)) };
  }

  /** Waiting for a thread counts against the time limit. */
  execute(sql: string, values: unknown[], milliseconds: number): Promise<Outcome> {
    const endsAt = performance.now() + milliseconds;
    return this.limit(async () => {
      const free = [...this.idle.keys()].at(-1);
      const thread = free ? this.take(free) : this.start();
      thread.postMessage({ sql, values, milliseconds: endsAt - performance.now() } satisfies Task);
      const [reply] = (await once(thread, 'message')) as [Reply];
      thread.unref();
      this.idle.set(thread, setTimeout(() => void this.end(thread), IDLE_MILLISECONDS).unref());
      if ('fault' in reply) throw Object.assign(new Error(), reply.fault);
      return reply.outcome;
    });
  }

  /** Waits for the reads under way, and starts no other until `work` is done. */
  async whileIdle<T>(work: () => Promise<T>): Promise<T> {
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    const occupy = (): Promise<void> => new Promise((occupied) => void this.limit(() => (occupied(), released)));
    await Promise.all(Array.from({ length: this.limit.concurrency }, occupy));
    return work().finally(release);
  }

  async close(): Promise<void> {
    Atomics.store(this.data.closing, 0, 1);
    await this.whileIdle(() => Promise.all([...this.idle.keys()].map((thread) => this.end(thread))));
  }

  private start(): Worker {
    return new Worker(THREAD, { workerData: this.data, execArgv: [] });
  }

  private take(thread: Worker): Worker {
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
    thread.ref();
    return thread;
  }

  private end(thread: Worker): Promise<unknown> {
    this.take(thread).postMessage('end');
    return new Promise((resolve) => thread.once('exit', resolve));
  }
}
