import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SETTING_NAMES } from '../../dist/libs/platform/src/config/settings.js';
import { useDeployment } from '../support/deployment.js';
import { ADMIN_PASSWORD, BOOTSTRAP_SECRET, ROOT, run } from '../support/process.js';
import { codeBlocks } from './markdown.js';

const site = useDeployment();

it('the guides run in order as they are written, and print what they show', async () => {
  const guides = readdirSync(`${ROOT}docs/guides`)
    .filter((name) => /^\d/.test(name))
    .map((name) => `docs/guides/${name}`);
  const script = ['set -euo pipefail', ...guides.flatMap((guide) => codeBlocks(guide, 'sh'))].join('\n');
  const env = { RAI_URL: site.url, RAI_CLIENT_SECRET: BOOTSTRAP_SECRET, RAI_ADMIN_PASSWORD: ADMIN_PASSWORD };
  const { code, stdout, stderr } = await run('bash', ['-c', script], env);
  const shown = guides.flatMap((guide) => codeBlocks(guide, 'json'));
  expect([code, stderr, shown.filter((output) => stdout.includes(output))]).toEqual([
    0,
    '',
    Array(5).fill(expect.any(String)),
  ]);
});

it('the commands of the mapper and the HL7 feed run as they are written', async () => {
  const script = [
    'set -euo pipefail',
    ...['mapper', 'hl7-feed'].flatMap((page) => codeBlocks(`docs/${page}.md`, 'sh')),
  ];
  const { code, stdout } = await run('bash', ['-c', script.join('\n')], { RAI_URL: site.url, TOKEN: site.admin.token });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/201 Created.*"birthDate":"1938-04-02".*"code":"WARD1"/s)]);
});

it('the commands of merging and transferring run as they are written', async () => {
  const script = [
    'set -euo pipefail',
    ...['residents', 'cases'].flatMap((page) => codeBlocks(`docs/${page}.md`, 'sh')),
  ];
  const { code, stdout } = await run('bash', ['-c', script.join('\n')], { RAI_URL: site.url, TOKEN: site.admin.token });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/"dry_run":true.*"added_since":\[\].*"start_date":"2026-03-01".*"end_date":null/s),
  ]);
});

it("the lab reports page's commands run as they are written", async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'rai-lab-'));
  try {
    copyFileSync(`${ROOT}examples/lab-report.pdf`, join(cwd, 'report.pdf'));
    const script = ['set -euo pipefail', ...codeBlocks('docs/lab-reports.md', 'sh')].join('\n');
    const env = { RAI_URL: site.url, TOKEN: site.admin.token, RESIDENT: (await site.make.resident()).id };
    const { code, stdout } = await run('bash', ['-c', script], env, { cwd });
    expect([code, stdout]).toEqual([0, expect.stringMatching(/"2160-0".*"review_required".*"approved"/s)]);
  } finally {
    rmSync(cwd, { recursive: true });
  }
});

it("the README's example, the client's page and the short examples run as they are written", async () => {
  const inCheckout = (...command) =>
    run(command[0], command.slice(1), { RAI_URL: site.url, RAI_CLIENT_SECRET: BOOTSTRAP_SECRET }, { cwd: ROOT });
  const readme = codeBlocks('README.md', 'sh').find((block) => block.startsWith('export RAI_URL'));
  for (const [command, output] of [
    [['sh', '-ec', readme.replace(/^export.*/, '')], '3 of 3 patients are in sync'],
    [
      [process.execPath, '--input-type=module', '-e', codeBlocks('docs/client.md', 'js')[0]],
      /Example 1938-04-22.*400.*lastname/s,
    ],
    [['sh', 'examples/create-resident.sh'], '"lastname":"Example"'],
    [['python3', 'examples/latest_scores.py'], "'bims': 12"],
  ])
    expect(await inCheckout(...command)).toMatchObject({ code: 0, stdout: expect.stringMatching(output) });
});

it("the instruments page's instrument uploads and skips as described", async () => {
  const { id } = await site.admin.must(
    'POST',
    '/v2/instrument',
    JSON.parse(codeBlocks('docs/instruments.md', 'json')[0]),
  );
  expect(await site.make.assessment({ instrument: id, answers: { SLEPT: '0', PAIN: 'D', WORST: '3' } })).toMatchObject({
    implied_answers: { HOURS: '^' },
    missing: [],
    scales: { pain: { value: 3 } },
  });
});

it('every scale is documented, with what is unconfirmed about it', async () => {
  const page = readFileSync(`${ROOT}docs/scales.md`, 'utf8');
  const parts = (await site.admin.read('/v2/scales')).flatMap(({ id, source, unconfirmed }) => [
    `\`${id}\``,
    source,
    ...unconfirmed,
  ]);
  expect(parts.filter((part) => !page.includes(part))).toEqual([]);
});

it('every setting is documented', () => {
  const page = readFileSync(`${ROOT}docs/running.md`, 'utf8');
  expect(SETTING_NAMES.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
