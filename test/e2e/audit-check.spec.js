import { apiOf, asAdmin, badFields, statuses, times } from '../support/api.js';
import { deploy, eventually, useDeployment } from '../support/deployment.js';
import { factories } from '../support/factories.js';
import { rai } from '../support/process.js';

// The tests share one log, and each goes on from the one before.
const site = useDeployment();
const query = (sql) => site.database.query(sql);
const chain = () => site.admin.read('/v2/audit-chain');
const acknowledge = (body, api = site.admin) => api.post('/v2/audit-chain/acknowledge', { reason: 'Seen.', ...body });
const sealed = () => eventually(async () => expect(await query('SELECT id FROM audit_pending')).toEqual([]));
const health = async () => (await apiOf(site.admin.url).read('/health')).components.audit_log;
const setAddress = (ip) => query(`UPDATE audit_event SET ip = '${ip}' WHERE id = '${old.id}'`);
let old, server;

async function verified() {
  const asked = Date.now();
  expect((await site.admin.post('/v2/audit-chain/verify')).status).toBe(202);
  return eventually(async () => {
    const verdict = await chain();
    expect([verdict.is_verifying, Date.parse(verdict.verified_at) >= asked]).toEqual([false, true]);
    return verdict;
  });
}

async function restart(meanwhile) {
  await server.stop();
  await meanwhile?.();
  server = await site.start();
  site.admin = await asAdmin(server.url);
}

beforeAll(async () => {
  server = site.server;
  old = await site.eventOf(await site.admin.get('/v2/residents'));
  await sealed();
  // These put the first event beyond what a call checks by itself.
  const anyone = apiOf(site.url);
  for (let round = 0; round < 11; round++) await times(100, () => anyone.get('/v2/residents'));
  await sealed();
  for (const table of ['audit_event', 'audit_seal']) await site.database.removeAppendOnlyGuard(table);
});

it('says how far and when an honest log was checked, while it is written to', async () => {
  const { position } = await chain();
  let isDone = false;
  const load = times(2, async () => {
    while (!isDone) await site.make.resident();
  });
  const verdict = await verified().finally(() => (isDone = true));
  await load;
  expect(verdict).toMatchObject({ status: 'intact', findings: [], checked_from: 1, unverifiable_to: null });
  expect(verdict.verified_to).toBeGreaterThanOrEqual(position);
  expect(verdict.verified_events).toBeGreaterThan(1100);
  expect([await health(), 'fault' in (await site.admin.read(`/v2/audit-event/${old.id}`))]).toEqual(['healthy', false]);
});

it('finds an old forgery unasked, marks its event, and shows it in the health report without failing a probe', async () => {
  await restart(() => setAddress('192.0.2.1'));
  const text = `Event ${old.id} was edited or reordered.`;
  expect((await site.admin.read(`/v2/audit-event/${old.id}`)).fault).toBe(text);
  const { subtype } = await site.admin.read(`/fhir/AuditEvent/${old.id}`);
  expect(subtype).toContainEqual({ system: 'urn:rai-api:fault', code: 'tampered', display: text });
  await eventually(async () => expect(await health()).toBe('unhealthy'));
  expect((await apiOf(server.url).get('/health/ready')).status).toBe(200);
  expect(await chain()).toMatchObject({ status: 'broken', faults: [text], findings: [{ event_id: old.id }] });
  expect(await rai(['doctor'], site.database.env)).toMatchObject({ code: 1, stdout: expect.stringContaining(text) });
});

it('keeps the fault after the forgery is undone, over a restart, and when its own record is removed', async () => {
  const { faults } = await chain();
  await restart(() => setAddress(old.ip));
  expect(await verified()).toMatchObject({ status: 'broken', faults });
  expect((await site.admin.read(`/v2/audit-event/${old.id}`)).fault).toBe(faults[0]);

  await query(`DELETE FROM audit_event WHERE resource_type = 'audit-fault'`);
  expect((await verified()).faults.sort()).toEqual([faults[0], expect.stringContaining('was removed')]);
});

it('takes an acknowledgement only from someone with the right, with a reason, and logs it', async () => {
  const make = factories(site.admin);
  const role = await make.role(['audit:read', 'audit:write']);
  const [reader, limited, auditor] = await Promise.all([
    make.signedIn('auditor'),
    make.signedIn([role.id, (await make.organization()).id]),
    make.signedIn(role.id),
  ]);
  const refused = [acknowledge({}, reader), acknowledge({}, limited), limited.post('/v2/audit-chain/verify')];
  expect(statuses(await Promise.all(refused))).toEqual([403, 403, 403]);
  expect(badFields(await acknowledge({ reason: '' }))).toEqual(['reason']);
  expect(badFields(await acknowledge({ fault_ids: ['none'] }))).toEqual(['fault_ids']);

  const [first, second] = (await chain()).findings;
  await acknowledge({ fault_ids: [first.id] }, auditor);
  expect([(await chain()).faults, await health()]).toEqual([[second.text], 'unhealthy']);
  await acknowledge({}, auditor);
  expect(await health()).toBe('healthy');
  const seen = { user_id: auditor.user.id, reason: 'Seen.' };
  expect(await verified()).toMatchObject({ status: 'acknowledged', faults: [], findings: [seen, seen] });
});

it('believes no forged acknowledgement or verdict, and tells a new forgery of an event from the old', async () => {
  await setAddress('192.0.2.2');
  const [fault] = (await verified()).findings;
  expect(fault).toMatchObject({ event_id: old.id, acknowledged_at: null });
  await query(
    `UPDATE audit_event SET resource_id = '${fault.id}' WHERE resource_type = 'audit-fault' AND action = 'update'`,
  );
  await query(`UPDATE audit_check SET state = '{"last":{"startedAt":4102444800000}}'`);
  const status = await chain();
  expect(status.faults).toEqual(expect.arrayContaining([fault.text, expect.stringContaining('last full check')]));
  expect(String(status.verified_at)).not.toContain('2100');
});

it('notices a tail that is cut while the server runs, or since the last check', async () => {
  async function cut() {
    const [{ position, event_ids }] = await query('SELECT * FROM audit_seal ORDER BY position DESC');
    await query(`DELETE FROM audit_event WHERE id IN ('${event_ids.replaceAll(' ', "','")}')`);
    await query(`DELETE FROM audit_seal WHERE position = ${position}`);
  }
  await sealed();
  const { verified_to } = await verified();
  await restart(async () => {
    while ((await query(`SELECT position FROM audit_seal WHERE position >= ${verified_to}`)).length > 0) await cut();
  });
  const isCut = (position) => expect.stringContaining(`checkpoint at seal ${position}: its tail was cut`);
  expect((await verified()).faults).toContainEqual(isCut(verified_to));

  await sealed();
  await chain();
  await sealed();
  await cut().then(cut);
  expect((await chain()).faults.filter((text) => text.includes('tail was cut'))).toHaveLength(2);
});

it('archives a tampered event once its fault is acknowledged, and the archive shows that fault alone', async () => {
  const { admin, database, server, eventOf, end } = await deploy();
  try {
    const { id } = await eventOf(await admin.get('/v2/residents'));
    await database.removeAppendOnlyGuard('audit_event');
    await database.query(`UPDATE audit_event SET ip = '192.0.2.1' WHERE id = '${id}'`);
    const finding = `Event ${id} was edited or reordered.`;
    expect((await admin.read('/v2/audit-chain')).faults).toEqual([finding]);
    const folder = `${database.dataDir}/archives`;
    const archive = () => rai(['audit', 'archive', '--before', new Date().toISOString(), folder], database.env);
    await eventually(async () => expect(await database.query('SELECT id FROM audit_pending')).toEqual([]));
    expect(await archive()).toMatchObject({ code: 1, stdout: expect.stringContaining(finding) });

    await acknowledge({}, admin);
    await server.stop();
    expect(await archive()).toMatchObject({ code: 0 });
    expect(await database.query(`SELECT id FROM audit_event WHERE id = '${id}'`)).toEqual([]);
    const { code, stdout } = await rai(['audit', 'verify', '--archive', folder], database.env);
    expect([code, ...stdout.trim().split('\n')]).toEqual([1, finding, expect.stringContaining(' 1 fault(s)')]);
  } finally {
    await end();
  }
});
