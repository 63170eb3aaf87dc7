import { mkdirSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { create } from 'tar';
import { PackageError } from './package-files.js';
import { readPackage } from './read-package.js';

const top = mkdtempSync(join(tmpdir(), 'rai-package-'));
afterAll(() => rmSync(top, { recursive: true }));

function folderOf(files: Record<string, string | Buffer>): string {
  const folder = mkdtempSync(join(top, 'guide-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function archiveOf(cwd: string): string {
  create({ cwd, file: `${cwd}.tgz`, gzip: true, sync: true }, ['package']);
  return `${cwd}.tgz`;
}

const valueSet = (url: string) => JSON.stringify({ resourceType: 'ValueSet', url, text: { status: 'empty' } });

describe('readPackage', () => {
  it('keeps the definitions of a folder or an archive, in any encoding', async () => {
    const folder = folderOf({
      'package/package.json': '{"name":"example.guide","fhirVersions":["4.0.1"]}',
      'package/a.json': `\uFEFF${valueSet('urn:ä')}`,
      'package/b.json': Buffer.from(`\uFEFF${valueSet('urn:ö')}`, 'utf16le'),
      'package/c.json': Buffer.from(`\uFEFF${valueSet('urn:å')}`, 'utf16le').swap16(),
      'package/d.json': '{"resourceType":"Patient"}',
      'package/example/e.json': valueSet('urn:e'),
    });
    const expected = ['urn:ä', 'urn:ö', 'urn:å'].map((url) => ({ resourceType: 'ValueSet', url }));
    for (const path of [folder, join(folder, 'package'), archiveOf(folder)]) {
      const { name, resources } = await readPackage(path);
      expect([name, new Set(resources)]).toEqual(['example.guide', new Set(expected)]);
    }
  });

  it('names the file and the cause of a fault', async () => {
    const broken = folderOf({ 'package/a.json': '{' });
    const large = folderOf({ 'a.json': '' });
    truncateSync(join(large, 'a.json'), 51 * 1024 * 1024);
    const cut = archiveOf(folderOf({ 'package/a.json': valueSet('urn:a') }));
    truncateSync(cut, readFileSync(cut).length - 30);
    for (const [path, message] of [
      [broken, /a\.json in .*Malformed JSON/],
      [archiveOf(broken), /a\.json in .*Malformed JSON/],
      [large, /a\.json in .* larger than 50 MB/],
      [cut, /cannot be read/],
      [join(broken, 'package/a.json'), /cannot be read/],
      [join(top, 'absent'), /absent cannot be read/],
      [folderOf({}), /has no JSON file/],
      [folderOf({ 'package.json': '{"fhirVersions":["5.0.0"]}' }), /for FHIR 5\.0\.0/],
    ] as const) {
      await expect(readPackage(path)).rejects.toThrow(PackageError);
      await expect(readPackage(path)).rejects.toThrow(message);
    }
  });
});
