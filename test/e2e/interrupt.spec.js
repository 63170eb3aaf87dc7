import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listen } from '../support/loopback.js';
import { rai } from '../support/process.js';

/** One Ctrl-C as it arrives under npx: from the terminal, and a moment later from npm. It waits for a listener. */
const CTRL_C = `
  const interrupt = () => process.kill(process.pid, 'SIGINT');
  process.on('newListener', function press(name) {
    if (name !== 'SIGINT') return;
    process.off('newListener', press);
    setImmediate(() => {
      interrupt();
      setTimeout(interrupt, 20).unref();
    });
  });`;

const folder = mkdtempSync(join(tmpdir(), 'rai-interrupt-'));
afterAll(() => rmSync(folder, { recursive: true }));

const interrupted = (...args) =>
  rai(args, {
    NODE_OPTIONS: `--import=data:text/javascript;base64,${btoa(CTRL_C)}`,
    RAI_DATA_DIR: folder,
    RAI_OUTBOUND_ALLOW: '127.0.0.1',
  });

it('cancels an import on Ctrl-C, so that no server goes on with it', async () => {
  const file = join(folder, 'Patient.ndjson');
  writeFileSync(file, '{"resourceType":"Patient"}');
  expect(await interrupted('import', file)).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/^0 imported/),
    stderr: expect.stringContaining('The import was cancelled.'),
  });
});

it('stops a sync on Ctrl-C, and says so', async () => {
  const silent = await listen(() => undefined);
  expect(await interrupted('sync', silent.url).finally(() => silent.close())).toMatchObject({
    code: 2,
    stderr: 'The sync was stopped.\n',
  });
});
