import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, run } from '../support/process.js';

const PARTS =
  'apps libs generated test/support test/e2e/by-database.js docs/openapi.json package.json nest-cli.json .swcrc tsconfig.json ormconfig.ts jest.config.js .prettierrc.json';
const copy = mkdtempSync(join(tmpdir(), 'rai-copy-'));
const node = (...args) => run(process.execPath, args, {}, { cwd: copy });
const generate = (name) => node('apps/generator/generate.js', 'resource', name, '--no-build');

beforeAll(() => {
  for (const part of PARTS.split(' ')) cpSync(ROOT + part, join(copy, part), { recursive: true });
  symlinkSync(`${ROOT}node_modules`, join(copy, 'node_modules'));
});
afterAll(() => rmSync(copy, { recursive: true }));

it('writes modules that build, are documented, need no further migration and pass their tests side by side', async () => {
  for (const name of ['FallInjury', 'night-round-note'])
    expect(await generate(name)).toMatchObject({ code: 0, stderr: '' });
  expect(await node('node_modules/typescript/bin/tsc')).toMatchObject({ code: 0, stdout: '' });
  await node('node_modules/@nestjs/cli/bin/nest.js', 'build');
  await node('apps/cli/bin/rai.js', 'openapi', '--output', 'docs/openapi.json');
  const { paths, components } = JSON.parse(readFileSync(join(copy, 'docs/openapi.json'), 'utf8'));
  expect(paths['/v2/fall-injuries'].get.security[0].oauth2).toEqual(['fall-injury:read']);
  expect(components.schemas.CreateWebhookDto.properties.events.items.enum).toContain('fall_injury.*');
  expect(components.schemas.ChangeDto.properties.type.enum).toContain('night_round_note.deleted');

  const { workloads } = await import(join(copy, 'test/bench/resources/fall-injury.js'));
  const routes = Object.entries(paths)
    .filter(([path]) => path.includes('fall-injur'))
    .flatMap(([path, item]) => Object.keys(item).map((method) => `${method.toUpperCase()} ${path}`));
  expect(workloads('', { rows: [] }).map(([route]) => route)).toEqual(routes);

  await node('apps/cli/bin/rai.js', 'migrate');
  const draft = await node(
    'node_modules/typeorm/cli.js',
    '-d',
    'dist/ormconfig.js',
    'migration:generate',
    'draft',
    '--check',
  );
  expect(draft).toMatchObject({ code: 0, stdout: expect.stringContaining('No changes') });

  const specs = ['fall-injury.service', 'test/e2e/fall-injury', 'test/e2e/night-round-note'];
  const { code, stderr } = await node('--experimental-vm-modules', 'node_modules/jest/bin/jest.js', ...specs);
  expect([code, stderr]).toEqual([0, expect.stringContaining('11 passed')]);
}, 240_000);

it.each([
  ['resident', 'already the name of a folder'],
  ['webhook', 'already the name of a route'],
  ['term', 'already the name of a table'],
  ['sync-link', "already the name of a list in a resident's export"],
  ['twins', 'already the name of a class'],
  ['../up', 'must be words'],
])('refuses the name %s', async (name, reason) => {
  expect(await generate(name)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(reason) });
});
