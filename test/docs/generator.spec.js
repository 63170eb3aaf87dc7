import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, run } from '../support/process.js';

const PARTS =
  'apps libs generated test/support docs/openapi.json package.json nest-cli.json .swcrc tsconfig.json ormconfig.ts jest.config.js .prettierrc.json';
const copy = mkdtempSync(join(tmpdir(), 'rai-copy-'));
const node = (...args) => run(process.execPath, args, {}, { cwd: copy });
const generate = (name) => node('apps/generator/generate.js', 'resource', name, '--no-build');

beforeAll(() => {
  for (const part of PARTS.split(' ')) cpSync(ROOT + part, join(copy, part), { recursive: true });
  symlinkSync(`${ROOT}node_modules`, join(copy, 'node_modules'));
});
afterAll(() => rmSync(copy, { recursive: true }));

it('writes a module that builds, is documented and passes its own test', async () => {
  expect(await generate('FallInjury')).toMatchObject({ code: 0, stderr: '' });
  expect(await node('node_modules/typescript/bin/tsc')).toMatchObject({
    code: 0,
    stdout: '',
  });
  await node('node_modules/@nestjs/cli/bin/nest.js', 'build');
  await node('apps/cli/bin/rai.js', 'openapi', '--output', 'docs/openapi.json');
  const { paths } = JSON.parse(readFileSync(join(copy, 'docs/openapi.json'), 'utf8'));
  expect(paths['/v2/fall-injuries'].get.security[0].oauth2).toEqual(['fall-injury:read']);
  const { code, stderr } = await node('--experimental-vm-modules', 'node_modules/jest/bin/jest.js', 'test/e2e');
  expect([code, stderr]).toEqual([0, expect.stringContaining('3 passed')]);
}, 240_000);

it.each([
  ['resident', 'already the name of a folder'],
  ['webhook', 'already the name of a route'],
  ['term', 'already the name of a table'],
  ['../up', 'must be words'],
])('refuses the name %s', async (name, reason) => {
  expect(await generate(name)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(reason) });
});
