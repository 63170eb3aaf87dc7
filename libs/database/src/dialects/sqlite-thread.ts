// This file runs in a worker thread, and executes slow reads on its own connection.
import { parentPort, workerData } from 'node:worker_threads';
import { openToRead } from './sqlite-handle.js';
import type { Reply, Task, ThreadData } from './sqlite-threads.js';
import { TimedConnection } from './sqlite-timed.js';

const { path, keys, closing } = workerData as ThreadData;
let timed: TimedConnection | undefined;

function perform({ sql, values, milliseconds }: Task): Reply {
  try {
    timed ??= new TimedConnection(openToRead(path, keys), () => Atomics.load(closing, 0) === 1);
    return { outcome: timed.execute(sql, values, milliseconds) };
  } catch (error) {
    const { message, code } = error as { message: string; code?: string };
    return { fault: { message, code } };
  }
}

parentPort?.on('message', (task: Task | 'end') => {
  if (task !== 'end') return parentPort?.postMessage(perform(task));
  timed?.handle.close();
  parentPort?.close();
});
