// Reads at a bedside, over and over. It runs in a thread, so that the drill's own work does not count as the server's.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { send } from './drill.js';

export function bedside(drill) {
  const thread = new Worker(new URL(import.meta.url));
  drill.atEnd(() => thread.terminate());
  /** Gives the result of `work`, its time, and the reads that were made meanwhile. */
  return async function during({ url, token }, paths, work) {
    thread.postMessage({ url, token, paths });
    await once(thread, 'message');
    const began = performance.now();
    const result = await work();
    const milliseconds = Math.round(performance.now() - began);
    thread.postMessage('stop');
    const [reads] = await once(thread, 'message');
    return { result, milliseconds, reads };
  };
}

if (!isMainThread) {
  let isReading;
  parentPort.on('message', async (task) => {
    isReading = task !== 'stop';
    if (!isReading) return;
    for (const path of task.paths) await send(task, 'GET', path);
    parentPort.postMessage('ready');
    const reads = [];
    while (isReading) {
      const path = task.paths[reads.length % task.paths.length];
      const began = performance.now();
      const { status, headers } = await send(task, 'GET', path);
      reads.push({ path, status, requestId: headers?.get('x-request-id'), milliseconds: performance.now() - began });
      await sleep(5);
    }
    parentPort.postMessage(reads);
  });
}
