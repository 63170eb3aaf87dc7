import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const SLICE_MILLISECONDS = 8;
/** A request needs several turns of the event loop, so after a step this long it is given time for all of them. */
const LONG_MILLISECONDS = 25;
const REST_MILLISECONDS = 10;

let busySince: number | undefined;

/**
 * Await this between the steps of long work. It lets other requests in once the work has kept the event loop for a few
 * milliseconds. Awaiting SQLite alone does not do that, because its results are ready at once.
 */
export function pauseIfBusy(): Promise<void> | undefined {
  if (busySince === undefined) begin();
  const busyFor = performance.now() - (busySince ?? 0);
  if (busyFor <= SLICE_MILLISECONDS) return undefined;
  rest();
  return (busyFor > LONG_MILLISECONDS ? sleep(REST_MILLISECONDS) : nextTurn()).then(begin);
}

function begin(): void {
  busySince = performance.now();
  setImmediate(rest);
}

function rest(): void {
  busySince = undefined;
}
