import { readFileSync, writeFileSync } from 'node:fs';
import { useDeployment } from '../support/deployment.js';
import { ROOT } from '../support/process.js';
import { careRows, syncPatients } from '../support/sync-example.js';

const site = useDeployment();
const FILE = `${ROOT}examples/patients.ndjson`;
const lines = readFileSync(FILE, 'utf8').trimEnd().split('\n');

function syncText(content) {
  writeFileSync(`${site.database.dataDir}/input`, content);
  return syncPatients(site, `${site.database.dataDir}/input`);
}

it('syncs, admits and assesses, and changes nothing on later runs however the file was saved', async () => {
  const first = await syncPatients(site, FILE);
  expect(first.code).toBe(0);
  expect(first.stdout).toContain(
    'Påhittad, Exempel Två: bims 12 (moderately impaired), phq9 1 (minimal), cfs 2 (mildly impaired)\n',
  );
  const rows = await careRows(site);
  expect(Object.values(rows).map(({ length }) => length)).toEqual([1, 3, 3, 3]);

  const bundle = { resourceType: 'Bundle', entry: lines.map((line) => ({ resource: JSON.parse(line) })) };
  const forms = [
    lines.join('\n'),
    Buffer.from(`\ufeff${lines.join('\r\n\r\n')}`, 'utf16le'),
    `[${lines}]`,
    JSON.stringify(bundle, null, 2),
  ];
  for (const content of forms) expect(await syncText(content)).toEqual(first);
  expect(await careRows(site)).toEqual(rows);
});

it('lets a bad line fail alone, with its number and cause', async () => {
  const { code, stdout, stderr } = await syncText(
    ['{broken', '{"resourceType":"Patient","id":"nameless"}', lines[0]].join('\n'),
  );
  expect([code, stdout]).toEqual([1, expect.stringContaining('1 of 3 patients')]);
  expect(stderr).toMatch(/^line 1: .*JSON.*\nline 2: 400 .*lastname is required/);
});
