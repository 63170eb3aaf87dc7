import { chmodSync, existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KEY_FILES, snapshots } from '../released/snapshot.js';
import { apiOf, asAdmin } from '../support/api.js';
import { bulkOf } from '../support/bulk.js';
import { createDatabase, ENGINE } from '../support/database.js';
import { deploy, eventually } from '../support/deployment.js';
import { rai, serve } from '../support/process.js';

const [FIRST, SECOND] = ['1', '2'].map((digit) => digit.repeat(32));
let site, database;
const at = (name) => join(database.dataDir, name);
const command = (args, env) => rai(args, { ...database.env, ...env });
const refusal = (pattern) => ({ code: 2, stderr: expect.stringMatching(pattern) });
const lose = () => KEY_FILES.forEach((name) => renameSync(at(name), at(`${name}.lost`)));
const deployed = async (env) => ({ database } = site = await deploy(env));

afterEach(async () => {
  await (site?.end ?? database.drop)();
  site = undefined;
});

it('refuses to start without its keys, makes no new ones, and goes on once the loss is recorded', async () => {
  await deployed({ RAI_OUTBOUND_ALLOW: '127.0.0.1' });
  await site.admin.must('POST', '/v2/webhook', { url: 'http://127.0.0.1/', events: ['*'], active: false });
  const resident = await site.make.resident();
  expect((await bulkOf(site.admin).import([{ resourceType: 'Nothing' }])).errors).toBe(1);
  await site.admin.post('/v2/hl7', Buffer.from('MSH|^~\\&|A|B|C|D|20260101||ADT^A01|1|P|2.5\r'), {
    'content-type': 'text/plain',
  });
  const accept = () => command(['keys', 'accept-loss', '--reason', 'The disk failed.']);
  expect(await accept()).toMatchObject(refusal('No key is missing'));
  // Its last events are left unsealed.
  await site.admin.read('/v2/residents');
  await site.server.stop('SIGKILL');
  lose();
  const cause =
    /audit log is signed with key \w+.* no \S+audit\.key.*\n.*sealed with key \w+.* no \S+keys.*accept-loss/;
  await expect(site.start()).rejects.toThrow(cause);
  for (const args of [['worker'], ['keys', 'rotate']]) expect(await command(args)).toMatchObject(refusal(cause));
  expect(await command(['doctor'])).toMatchObject({ code: 1, stdout: expect.stringMatching(cause) });
  expect(KEY_FILES.filter((name) => existsSync(at(name)))).toEqual([]);

  expect(await accept()).toMatchObject({ code: 0 });
  const admin = await asAdmin((await site.start()).url);
  expect(await admin.read('/v2/audit-events?action=update')).toMatchObject([
    { purpose: 'The disk failed.', detail: expect.stringMatching(/loss of audit key \w+, ring key/) },
  ]);
  await admin.must('POST', '/v2/audit-chain/verify');
  await eventually(async () => expect((await admin.read('/v2/audit-chain')).is_verifying).toBe(false));
  expect(await admin.read('/v2/audit-chain')).toMatchObject({ status: 'intact', unverifiable_to: expect.any(Number) });
  expect(await admin.read('/v2/hl7-messages')).toMatchObject([{ reason: expect.stringContaining('lost key') }]);
  await admin.must('POST', `/v2/resident/${resident.id}/erase`, { reason: 'Asked for.' });
  const archive = ['audit', 'archive', '--before', new Date().toISOString(), at('archives')];
  for (const args of [['keys', 'rotate'], archive]) expect(await command(args)).toMatchObject({ code: 0 });
  for (const args of [['doctor'], ['audit', 'verify', '--archive', at('archives')]])
    expect(await command(args)).toMatchObject({ code: 0, stdout: expect.stringContaining('lost') });

  // The lost key is no cover for a later forgery.
  await database.removeAppendOnlyGuard('audit_event');
  const [{ id }] = await admin.read('/v2/audit-events?limit=1');
  const [lost] = await database.query('SELECT id FROM audit_key WHERE lost_at IS NOT NULL');
  await database.query(`UPDATE audit_event SET key_id = '${lost.id}' WHERE id = '${id}'`);
  expect((await admin.read('/v2/audit-chain')).faults).toEqual([`Event ${id} was edited or reordered.`]);
});

it('stops an instance whose key is given up while it runs, and calls none of its events a fault', async () => {
  await deployed({ RAI_AUDIT_KEY: FIRST });
  const accepted = command(['keys', 'accept-loss', '--reason', 'Mislaid.'], { RAI_AUDIT_KEY: SECOND });
  const refused = { status: 503, body: { detail: expect.stringContaining('accept-loss') } };
  let last;
  let isDone = false;
  void accepted.then(() => (isDone = true));
  for (let answer; !isDone && (answer = await site.admin.get('/v2/residents')).status === 200;) last = answer;
  expect(await accepted).toMatchObject({ code: 0 });
  expect(await site.admin.get('/v2/residents')).toMatchObject(refused);
  expect(await site.admin.post('/v2/organization', { name: 'Test ward' })).toMatchObject({ status: 503 });
  expect((await apiOf(site.url).read('/health')).components.audit_log).toBe('unhealthy');

  site.admin = await asAdmin((await site.start({ RAI_AUDIT_KEY: SECOND })).url);
  expect((await site.eventOf(last)).fault).toBeUndefined();
  expect(await site.admin.read('/v2/audit-chain')).toMatchObject({ status: 'intact', findings: [] });
  expect(await command(['audit', 'verify'], { RAI_AUDIT_KEY: SECOND })).toMatchObject({ code: 0 });
});

it('lets only one of two first instances with different keys start', async () => {
  database = await createDatabase();
  await command(['migrate']);
  const starts = await Promise.allSettled([FIRST, SECOND].map((key) => serve({ ...database.env, RAI_AUDIT_KEY: key })));
  await Promise.all(starts.map(({ value }) => value?.stop()));
  expect(starts.flatMap(({ reason }) => reason?.message ?? [])).toEqual([
    expect.stringContaining('not in RAI_AUDIT_KEY'),
  ]);
});

it('takes new keys one instance at a time without calling that a fault, and then needs them', async () => {
  await deployed({ RAI_AUDIT_KEY: FIRST, RAI_KEYS: FIRST });
  const both = `${SECOND},${FIRST}`;
  const renewed = await asAdmin((await site.start({ RAI_AUDIT_KEY: both, RAI_KEYS: both })).url);
  expect((await site.admin.read('/v2/audit-chain')).faults).toEqual([expect.stringContaining('Give it key')]);
  expect((await apiOf(site.url).read('/health')).components.audit_log).toBe('degraded');
  expect(await renewed.read('/v2/audit-chain')).toMatchObject({ status: 'intact', findings: [] });
  await expect(site.start({ RAI_AUDIT_KEY: both })).rejects.toThrow('not in RAI_KEYS');
});

(ENGINE === 'mssql' || process.env.TEST_TSQL_LOG ? it.skip : it)("knows a released database's keys", async () => {
  database = await createDatabase();
  await snapshots[ENGINE].restore(1, database);
  const clearKeys = (await database.query('SELECT secret FROM shared_key')).map(({ secret }) => secret);
  expect(clearKeys).toHaveLength(Number(ENGINE === 'postgres'));
  for (const name of ['RAI_AUDIT_KEY', 'RAI_KEYS'])
    await expect(serve({ ...database.env, [name]: FIRST })).rejects.toThrow(`not in ${name}`);
  await (await serve(database.env)).stop();
  const dump = JSON.stringify(await database.dump());
  expect(clearKeys.filter((key) => dump.includes(key))).toEqual([]);
});

(process.env.TEST_TSQL_LOG ? it.skip : it)('keeps its files from other users, in a folder that is open', async () => {
  database = await createDatabase();
  chmodSync(database.dataDir, 0o755);
  const open = () => readdirSync(database.dataDir).filter((name) => statSync(at(name)).mode & 0o077);
  const first = await serve({ ...database.env, RAI_LAB_FOLDER: at('lab') });
  await first.stop('SIGKILL');
  expect(open()).toEqual([]);

  for (const name of readdirSync(database.dataDir).filter((one) => one !== 'lab')) chmodSync(at(name), 0o644);
  for (const name of ['input', 'errors']) writeFileSync(at(name), '{"resourceType":"Nothing"}\n', { mode: 0o644 });
  await command(['import', at('input'), '--errors', at('errors')]);
  expect([open(), readFileSync(at('errors'), 'utf8')]).toEqual([['input'], expect.stringContaining('diagnostics')]);
});
