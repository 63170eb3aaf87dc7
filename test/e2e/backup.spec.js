import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { apiOf, asAdmin, ids, times } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { factories } from '../support/factories.js';
import { rai, serve } from '../support/process.js';

const [KEY, OTHER_KEY] = ['1', '2'].map((digit) => digit.repeat(32));
const { TEST_DATABASE_URL, TEST_TSQL_LOG } = process.env;

// The embedded database is the same whatever the suite runs on, so once is enough.
(TEST_DATABASE_URL || TEST_TSQL_LOG ? describe.skip : describe)('backup and restore', () => {
  let root, server, admin, before;
  const at = (...names) => join(root, ...names);
  const envOf = (folder, RAI_DATABASE_KEY = KEY) => ({ RAI_DATA_DIR: at(folder), RAI_DATABASE_KEY });
  const contentsOf = (folder) =>
    readdirSync(at(folder)).map((name) => [name, readFileSync(at(folder, name), 'base64')]);
  const refusal = (text) => ({ code: 2, stderr: expect.stringContaining(text) });

  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), 'rai-test-'));
    server = await serve(envOf('live'));
    admin = await asAdmin(server.url);
  });

  afterAll(async () => {
    await server?.stop();
    rmSync(root, { recursive: true, force: true });
  });

  it('backs up an encrypted database while it is written to, and restores the record, files, keys and log', async () => {
    const make = factories(admin);
    const written = [await make.resident()];
    const exported = await admin.get('/fhir/$export?_type=Patient', { prefer: 'respond-async' });
    const file = await eventually(
      async () => new URL((await admin.read(exported.headers['content-location'])).output[0].url),
    );
    let isDone = false;
    const writers = times(2, async () => {
      while (!isDone) written.push(await make.resident());
    });
    await eventually(() => expect(written.length).toBeGreaterThan(10));
    before = [...written];
    const taken = await rai(['backup', at('backup')], envOf('live')).finally(() => (isDone = true));
    await writers;
    expect(taken).toMatchObject({ code: 0, stdout: expect.stringContaining('needed to use it: RAI_DATABASE_KEY') });
    expect(written.length).toBeGreaterThan(before.length);
    expect(readFileSync(at('backup', 'rai.sqlite')).includes(before[0].lastname)).toBe(false);
    expect(readdirSync(at('backup')).map((name) => statSync(at('backup', name)).mode & 0o077)).toEqual([0, 0, 0, 0]);

    for (const name of ['keys', 'audit.key'])
      expect(readFileSync(at('backup', name)).includes(readFileSync(at('live', name)))).toBe(false);

    const late = await make.resident();
    expect(await rai(['restore', at('backup')], envOf('new'))).toMatchObject({ code: 0 });
    const [restored, verified] = await Promise.all([serve(envOf('new')), rai(['audit', 'verify'], envOf('new'))]);
    try {
      const api = apiOf(restored.url, admin.token);
      const residents = ids(await api.allPages('/v2/residents?limit=1000'));
      expect(residents).toEqual(expect.arrayContaining(ids(before)));
      expect(residents).not.toContain(late.id);
      expect((await api.read('/fhir/Patient?_summary=count')).total).toBe(residents.length);
      expect(await api.read(file.pathname)).toContain(before[0].lastname);
      expect(verified).toMatchObject({ code: 0, stdout: expect.stringContaining('The audit log verifies') });
    } finally {
      await restored.stop();
    }
  });

  it('writes over no backup, and takes none of a database that is not there or not embedded', async () => {
    const backup = (folder, env) => rai(['backup', at(folder)], env);
    expect(await backup('backup', envOf('live'))).toMatchObject(refusal('exists already'));
    expect(await backup('other', envOf('nowhere'))).toMatchObject(refusal('There is no database'));
    expect(await backup('other', { DATABASE_URL: 'postgres://db.invalid/rai' })).toMatchObject(refusal('DATABASE_URL'));
    expect(await backup('other', envOf('live', OTHER_KEY))).toMatchObject(refusal('No key in RAI_DATABASE_KEY'));
    expect([existsSync(at('nowhere')), readdirSync(at('other'))]).toEqual([false, []]);
  });

  it("refuses a running server's folder", async () => {
    expect(await rai(['restore', at('backup'), '--replace'], envOf('live'))).toMatchObject(refusal('is in use'));
    expect((await admin.get(`/v2/resident/${before[0].id}`)).status).toBe(200);
  });

  it.each([
    ['rai.sqlite does not match', 'rai.sqlite', (path) => writeFileSync(path, readFileSync(path).subarray(0, -4096))],
    ['audit.key is missing', 'audit.key', rmSync],
    ['not a finished backup', 'manifest.json', rmSync],
    ['manifest.json is not understood', 'manifest.json', (path) => writeFileSync(path, '{')],
  ])('leaves the data alone when %s', async (message, name, damage) => {
    const kept = contentsOf('new');
    cpSync(at('backup'), at('damaged'), { recursive: true });
    damage(at('damaged', name));
    expect(await rai(['restore', at('damaged'), '--replace'], envOf('new'))).toMatchObject(refusal(message));
    expect(contentsOf('new')).toEqual(kept);
  });

  it("replaces data only when asked and with the key, and sets it aside whole, a crashed server's too", async () => {
    const last = await factories(admin).user();
    await server.stop('SIGKILL');
    const restore = (flags, key) => rai(['restore', at('backup'), ...flags], envOf('live', key));
    expect(await rai(['doctor'], envOf('live', OTHER_KEY))).toMatchObject({ code: 1 });
    expect(await restore([])).toMatchObject(refusal('Add --replace'));
    expect(await restore(['--replace'], OTHER_KEY)).toMatchObject(refusal('The backup is encrypted'));
    const [, aside] = /(replaced-\w+)/.exec((await restore(['--replace'])).stdout);
    expect((await rai(['user', 'list'], envOf(join('live', aside)))).stdout).toContain(last.username);
    expect(readFileSync(at('live', 'rai.sqlite')).equals(readFileSync(at('backup', 'rai.sqlite')))).toBe(true);
  });

  it('copies a database in the clear as it is, though a key is set that the next start would give it', async () => {
    new Sqlite(at('other', 'rai.sqlite')).exec('CREATE TABLE older_release (id)').close();
    expect((await rai(['backup', at('clear')], envOf('other'))).stdout).toContain('It is not encrypted');
    expect(await rai(['restore', at('clear')], envOf('plain', ''))).toMatchObject({ code: 0 });
    expect(readFileSync(at('plain', 'rai.sqlite'), 'latin1')).toMatch(/^SQLite format 3/);
  });
});
