import { RaiError } from './error.js';

export interface RetryOptions {
  /** How many times a request is retried. The default is 3. */
  retries?: number;
  /** The client does not wait for a longer `Retry-After` than this. The default is 60. */
  maxWaitSeconds?: number;
}

/** With these statuses the server did nothing, so any request can be sent again. */
const NOT_DONE = [429, 503];
const MAYBE_DONE = [500, 502, 504];
const FIRST_PAUSE_MILLISECONDS = 250;

interface Attempts extends RetryOptions {
  /** Whether a second try is harmless if the first was carried out. */
  isRepeatable: boolean;
  signal?: AbortSignal;
}

/** Returns the first successful response, or throws a `RaiError` once retrying is of no use. */
export async function retrying(send: () => Promise<Response>, attempts: Attempts): Promise<Response> {
  const { retries = 3, maxWaitSeconds = 60, isRepeatable, signal } = attempts;
  for (let attempt = 0; ; attempt++) {
    const pause = FIRST_PAUSE_MILLISECONDS * 2 ** attempt * (0.5 + Math.random());
    const response = await send().catch((error: unknown) => {
      // `fetch` reports a lost connection as a TypeError.
      if (!(error instanceof TypeError && isRepeatable && attempt < retries)) throw error;
    });
    if (response && response.status < 400) return response;
    const asked = Number(response?.headers.get('retry-after')) || 0;
    if (response) {
      const error = await RaiError.of(response);
      const mayPass = NOT_DONE.includes(error.status) || (isRepeatable && MAYBE_DONE.includes(error.status));
      if (!mayPass || attempt >= retries || asked > maxWaitSeconds) throw error;
    }
    await sleep(Math.max(asked * 1000, pause), signal);
  }
}

function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason as Error);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', abort);
      resolve();
    }, milliseconds);
    signal?.addEventListener('abort', abort, { once: true });
  });
}
