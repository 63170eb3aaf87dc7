import { setTimeout as sleep } from 'node:timers/promises';
import { Subprocess } from './subprocess.js';

// Jest fails a test on an unhandled rejection, as Node.js ends a server on one.
it('keeps a failed start for its first task, which may come later', async () => {
  const process = new Subprocess({
    url: new URL('missing.js', import.meta.url),
    execArgv: [],
    refusal: () => new Error('refused'),
    overrun: () => new Error('overrun'),
  });
  while (process.isAlive) await sleep(20);
  await expect(process.run({}, 1)).rejects.toThrow('A process did not start.');
});
