import { ProcessPool, type Subprocess } from '#jobs';
import type { Extraction } from '../reading/extraction.js';
import { type Page, Unreadable } from '../pages/page.js';
import type { KnownCode } from '../reading/results/coding.js';
import type { ReadContext, Read, Task } from './protocol.js';

/** The page in progress gets this much extra time, so that the pages before it are not lost. */
const GRACE_SECONDS = 30;

/** The loader runs only once a process is free, so that waiting documents take no memory. */
export type Load = () => Promise<Buffer>;

interface ReadOptions extends ReadContext {
  seconds: number;
  signal?: AbortSignal;
  /** Returns codes from outside the catalogue, keyed by `printedAs`. */
  known?: (first: Extraction) => Promise<Map<string, KnownCode>>;
}

/** Reads documents off the request thread, and apart from the server's memory and secrets. */
export class ReaderPool extends ProcessPool<Unreadable['kind']> {
  constructor() {
    super({
      url: new URL('reader-process.js', import.meta.url),
      execArgv: ['--max-old-space-size=1024'],
      refusal: (kind, message) => new Unreadable(kind, message),
      overrun: (of, seconds) =>
        new Unreadable(
          'limit',
          of === 'time' ? `Reading took more than ${seconds} seconds.` : 'Reading it needed too much memory.',
        ),
    });
  }

  read(load: Load, { signal, known, seconds, ...circumstances }: ReadOptions): Promise<Extraction> {
    return this.use(async (reader) => {
      const task = { read: await load(), seconds, ...circumstances };
      const { pages, extraction } = await run<Read>(reader, task, seconds + GRACE_SECONDS, signal);
      const codes = await known?.(extraction);
      if (!codes?.size) return extraction;
      return run<Extraction>(reader, { recode: pages, known: codes, ...circumstances }, GRACE_SECONDS, signal);
    });
  }

  render(load: Load, number: number, page?: Pick<Page, 'rotation' | 'skew'>): Promise<Buffer> {
    return this.use(async (reader) => run<Buffer>(reader, { render: await load(), number, page }, GRACE_SECONDS));
  }
}

async function run<T>(
  reader: Subprocess<Unreadable['kind']>,
  task: Task,
  seconds: number,
  signal?: AbortSignal,
): Promise<T> {
  signal?.throwIfAborted();
  const end = (): void => reader.end();
  signal?.addEventListener('abort', end);
  try {
    return (await reader.run(task, seconds)) as T;
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', end);
  }
}
