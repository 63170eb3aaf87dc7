import { readFileSync } from 'node:fs';
import { asAdmin, times } from '../support/api.js';
import { deploy, eventually, useDeployment } from '../support/deployment.js';
import { residentBody } from '../support/factories.js';
import { rai } from '../support/process.js';

const LOG_TABLES = ['audit_event', 'audit_resident', 'audit_seal'];
const verify = ({ database }, args = [], env = {}) => rai(['audit', 'verify', ...args], { ...database.env, ...env });
const checkpointIn = ({ stdout }) => /Checkpoint: (\S+)/.exec(stdout)[1];
const sealed = ({ database }) =>
  eventually(async () => expect(await database.query('SELECT id FROM audit_pending')).toEqual([]));

describe('a log that was tampered with', () => {
  const site = useDeployment();
  const query = (sql) => site.database.query(sql);
  let original, event, neighbour, checkpoint, lastSeal;

  beforeAll(async () => {
    for (let round = 0; round < 3; round++) await times(2, () => site.make.resident()).then(() => sealed(site));
    await site.server.stop();
    original = await site.database.dump();
    [event, neighbour] = original.audit_event.filter(({ resource_type }) => resource_type === 'resident');
    lastSeal = original.audit_seal.toSorted((a, b) => b.position - a.position)[0];
    checkpoint = checkpointIn(await verify(site));

    for (const table of LOG_TABLES) {
      const column = Object.keys(original[table][0])[1];
      await expect(query(`DELETE FROM ${table}`)).rejects.toMatchObject({
        message: expect.stringContaining('append-only'),
      });
      await expect(query(`UPDATE ${table} SET ${column} = ${column}`)).rejects.toMatchObject({
        message: expect.stringContaining('append-only'),
      });
      await site.database.removeAppendOnlyGuard(table);
    }
  });

  const literal = (value) => (value === null ? 'NULL' : `'${value}'`);
  const insert = (table, rows) =>
    query(
      `INSERT INTO ${table} (${Object.keys(rows[0])}) VALUES ${rows.map((row) => `(${Object.values(row).map(literal)})`)}`,
    );

  afterEach(async () => {
    for (const table of [...LOG_TABLES, 'audit_pending', 'audit_check']) await query(`DELETE FROM ${table}`);
    for (const table of LOG_TABLES) await insert(table, original[table]);
  });

  async function expectFinding(finding, args) {
    expect(await verify(site, args)).toMatchObject({ code: 1, stdout: expect.stringMatching(finding) });
  }

  it('shows an edit of any column, naming each event', async () => {
    const columns = Object.keys(event).filter((column) => column !== 'id' && column !== 'key_id');
    const rows = original.audit_event;
    for (let start = 0; start < columns.length; start += rows.length) {
      const batch = columns.slice(start, start + rows.length);
      await query('DELETE FROM audit_event');
      await insert(
        'audit_event',
        rows.map((row, index) => (batch[index] ? { ...row, [batch[index]]: '7' } : row)),
      );
      const { stdout } = await verify(site);
      expect(batch.filter((_, index) => !stdout.includes(`Event ${rows[index].id} was edited`))).toEqual([]);
    }
  });

  it('shows a removed event, even the newest', async () => {
    const newest = lastSeal.event_ids.split(' ').at(-1);
    await query(`DELETE FROM audit_event WHERE id IN ('${event.id}', '${newest}')`);
    await expectFinding(`Event ${event.id} .* was removed[^]*Event ${newest} .* was removed`);
  });

  it('shows two events that changed places', async () => {
    await query(`DELETE FROM audit_event WHERE id IN ('${event.id}', '${neighbour.id}')`);
    await insert('audit_event', [
      { ...event, id: neighbour.id, occurred_at: neighbour.occurred_at },
      { ...neighbour, id: event.id, occurred_at: event.occurred_at },
    ]);
    await expectFinding(`Event ${event.id} was edited or reordered`);
  });

  it('shows an added event', async () => {
    await insert('audit_event', [{ ...event, id: `${event.id.slice(0, -12)}${'0'.repeat(12)}` }]);
    await expectFinding('was edited[^]*1 event.* in no seal');
  });

  it("shows an event hidden from a resident's history", async () => {
    await query(`DELETE FROM audit_resident WHERE event_id = '${event.id}'`);
    await expectFinding(`Event ${event.id} and the index`);
  });

  it('shows a seal that was removed, and seals that changed places', async () => {
    await query('UPDATE audit_seal SET position = 5000 - position WHERE position IN (1, 2)');
    await expectFinding('Seal 1 is missing');
    await query('UPDATE audit_seal SET position = position - 4997 WHERE position > 4000');
    await expectFinding('Seal 1 was edited or reordered');
  });

  it('shows a cut tail only against a checkpoint', async () => {
    await query(`DELETE FROM audit_event WHERE id IN (${lastSeal.event_ids.split(' ').map(literal)})`);
    await query(`DELETE FROM audit_seal WHERE position = ${lastSeal.position}`);
    expect((await verify(site)).code).toBe(0);
    await expectFinding('tail was cut', ['--checkpoint', checkpoint]);
  });

  it('cannot be resealed by feeding the server a list of the events to keep', async () => {
    await query('DELETE FROM audit_seal');
    await query(`DELETE FROM audit_event WHERE id = '${event.id}'`);
    const kept = original.audit_event.filter(({ id }) => id !== event.id).map(({ id }) => id);
    await insert('audit_pending', [{ id: '0', event_ids: kept.join(' '), key_id: event.key_id, mac: event.mac }]);
    await (await site.start()).stop();
    await expectFinding('Pending group 0 was edited or forged');
  });

  it('verifies again once it is put back, but not under another key', async () => {
    expect(await verify(site, ['--checkpoint', checkpoint])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`${original.audit_event.length} events`),
    });
    expect(await verify(site, [], { RAI_AUDIT_KEY: 'k'.repeat(32) })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('not among the audit keys'),
    });
    expect(await verify(site, ['--checkpoint', '12'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('checkpoint'),
    });
  });
});

describe('an honest log', () => {
  let site;
  beforeEach(async () => void (site = await deploy()));
  afterEach(() => site.end());

  it('verifies while two instances write, and after both are killed', async () => {
    const second = await site.start();
    const apis = [site.admin, await asAdmin(second.url)];
    let writing = true;
    const acknowledged = [];
    const load = times(4, async (n) => {
      while (writing) acknowledged.push((await apis[n % 2].must('POST', '/v2/resident', residentBody())).id);
    });
    const during = await verify(site).finally(() => (writing = false));
    await load;
    await Promise.all([site.server.stop('SIGKILL'), second.stop('SIGKILL')]);

    expect([during.code, (await verify(site)).code]).toEqual([0, 0]);
    const audited = await site.database.query('SELECT resident_id FROM audit_resident');
    expect(audited.map(({ resident_id }) => resident_id).sort()).toEqual(acknowledged.sort());
    await site.start();
    await sealed(site);
  });

  it('verifies across a change of key, and against the checkpoint in the application log', async () => {
    await site.server.stop();
    const { checkpoint } = site.server.logs().findLast(({ msg }) => msg === 'audit checkpoint');
    const RAI_AUDIT_KEY = `${'n'.repeat(32)},${readFileSync(`${site.database.dataDir}/audit.key`, 'utf8').trim()}`;
    const rekeyed = await site.start({ RAI_AUDIT_KEY });
    await asAdmin(rekeyed.url);
    await rekeyed.stop();
    expect((await verify(site, ['--checkpoint', checkpoint], { RAI_AUDIT_KEY })).code).toBe(0);

    await expect(site.start()).rejects.toThrow('The audit log is signed with key');
  });
});
