import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import selfsigned from 'selfsigned';
import { apiOf, asClient, asUser, BOOTSTRAP, oauth } from '../support/api.js';
import { openapi } from '../support/contract.js';
import { deploy, eventually } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { formOf, labResident, reportFor, UNKNOWN } from '../support/lab.js';
import { rai, work } from '../support/process.js';
import { dropKeys } from '../support/redis.js';

const { TEST_REDIS_URL: REDIS_URL = '', TEST_TSQL_LOG } = process.env;
const RAI_REDIS_PREFIX = `${unique('rai-test-')}:`;
let site, scraper, anyone;
const command = (args, env, input) => rai(args, { ...site.database.env, ...env }, input);

beforeAll(async () => {
  site = await deploy({ RAI_DRAIN_SECONDS: '1', REDIS_URL, RAI_REDIS_PREFIX });
  anyone = apiOf(site.url);
  const scope = 'metrics:read';
  const { key } = await site.admin.must('POST', '/v2/api-key', { client_id: 'bootstrap', name: 'Scraper', scope });
  scraper = apiOf(site.url, key);
});

afterAll(async () => {
  await site?.end();
  if (REDIS_URL) await dropKeys(REDIS_URL, RAI_REDIS_PREFIX);
});

async function metrics(api = scraper) {
  const lines = (await api.read('/metrics')).split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(
    lines.map((line) => /(.*) (.*)/.exec(line)).map(([, name, value]) => [name, Number(value)]),
  );
}

describe('health and metrics', () => {
  it('tells anyone its version, components and uptime', async () => {
    expect(await anyone.read('/health')).toEqual({
      ...{ status: 'ok', database: 'up', version: openapi.info.version, uptime_seconds: expect.any(Number) },
      components: {
        database: 'healthy',
        audit_log: 'healthy',
        jobs: 'healthy',
        ...(REDIS_URL && { redis: 'healthy' }),
      },
    });
  });

  it('is alive but not ready without its database', async () => {
    const probes = async () => [(await anyone.get('/health/live')).status, (await anyone.get('/health/ready')).status];
    await site.database.renameTable('migration', 'away');
    expect(await probes().finally(() => site.database.renameTable('away', 'migration'))).toEqual([200, 503]);
    expect(await probes()).toEqual([200, 200]);
  });

  it('counts and times requests by their pattern, with nothing of the URL', async () => {
    const { id } = await site.make.resident();
    for (const api of [site.admin, site.admin, anyone]) await api.get(`/v2/resident/${id}`);
    await anyone.get(`/nowhere/${id}`);
    const route = 'method="GET",route="/v2/resident/:id"';
    const values = await metrics();
    expect(values).toMatchObject({
      [`rai_http_requests_total{${route},status="200"}`]: 2,
      [`rai_http_requests_total{${route},status="401"}`]: 1,
      [`rai_http_request_duration_seconds_count{${route}}`]: 3,
      'rai_http_requests_total{method="other",route="unmatched",status="404"}': 1,
      rai_database_pool_size: site.database.env.DATABASE_URL ? 10 : 1,
      rai_deliveries_pending: 0,
    });
    expect(values.rai_database_pool_busy + values.rai_database_pool_waiting).toBeLessThan(6);
    expect(values.nodejs_eventloop_lag_p99_seconds).toBeGreaterThan(0);
    expect(Object.keys(values).join()).not.toContain(id);
  });

  it('counts extractions, the queue and reviews', async () => {
    const pdf = await reportFor((await labResident(site.make)).printed, { rows: [UNKNOWN] });
    const { id } = await site.admin.must('POST', '/v2/lab-report', formOf(pdf));
    await eventually(async () =>
      expect((await site.admin.read(`/v2/lab-report/${id}`)).status).toBe('review_required'),
    );
    expect(await metrics()).toMatchObject({ rai_lab_review_queue: 1, rai_lab_extraction_duration_seconds_count: 1 });
    await site.admin.must('POST', `/v2/lab-report/${id}/reject`, { reason: 'Not a test of ours' });
    expect(await metrics()).toMatchObject({
      rai_lab_review_queue: 0,
      'rai_lab_extractions_total{outcome="rejected"}': 1,
      'rai_lab_decisions_total{by="pipeline",status="review_required"}': 1,
      'rai_lab_decisions_total{by="reviewer",status="rejected"}': 1,
    });
  });

  it('shows what waits: jobs, and audit events that nobody can seal', async () => {
    const job = (id, kind, at) =>
      `('${id}', '${kind}', 'queued', '/', '{}', '{}', '{}', 0, ${at}, 0, 0, ${Date.now() + 3_600_000})`;
    await site.database.query(
      'INSERT INTO job (id, kind, status, owner, mandate, input, state, attempts, run_at, created_at, updated_at, expires_at) ' +
        `VALUES ${job('later', 'import', Date.now() + 3_600_000)}, ${job('late', 'retired', Date.now() - 3_600_000)}`,
    );
    const hourAgo = (Date.now() - 3_600_000).toString(16).padStart(12, '0');
    await site.database.query(`INSERT INTO audit_pending VALUES ('${hourAgo.replace(/.{8}/, '$&-')}', '', 'lost', '')`);
    const values = await metrics();
    expect(values).toMatchObject({
      'rai_jobs{kind="import",status="queued"}': 1,
      'rai_job_wait_seconds{kind="import"}': 0,
    });
    expect(Math.round(values.rai_audit_lag_seconds / 60)).toBe(60);
    // The group is also a fault, which would hide that it is late.
    await site.admin.read('/v2/audit-chain');
    await site.admin.must('POST', '/v2/audit-chain/acknowledge', { reason: 'Made by this test.' });
    await eventually(async () =>
      expect((await anyone.read('/health')).components).toMatchObject({ audit_log: 'degraded', jobs: 'degraded' }),
    );
    await site.database.query(`DELETE FROM audit_pending WHERE key_id = 'lost'`);
  });

  it('leaves out a gauge that cannot be read, and gives the others', async () => {
    await site.database.renameTable('lab_report', 'away');
    const values = await metrics().finally(() => site.database.renameTable('away', 'lab_report'));
    expect([values.rai_lab_review_queue, values.rai_deliveries_pending]).toEqual([undefined, 0]);
  });

  it("serves a worker's health and metrics under the same guard, and nothing else", async () => {
    const worker = await work({ ...site.database.env, RAI_WORKER_PORT: '0' });
    try {
      const url = `http://127.0.0.1:${await eventually(() => worker.logs().find(({ port }) => port).port)}`;
      const answers = ['/health/ready', '/metrics', '/docs'].map((path) => apiOf(url).get(path));
      answers.push(apiOf(url, site.admin.token).get(`/v2/resident/${(await site.make.resident()).id}`));
      expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 401, 404, 404]);
      expect(await metrics(apiOf(url, scraper.token))).toHaveProperty(['rai_job_failures_total{kind="import"}'], 0);
    } finally {
      expect((await worker.stop()).code).toBe(0);
    }
  });
});

describe('rai doctor', () => {
  const failuresWith = async (env) => {
    const { code, stdout } = await command(['doctor'], env);
    const failures = stdout.split('\n').filter((line) => line.startsWith('FAIL'));
    expect(code).toBe(failures.length > 0 ? 1 : 0);
    return failures.join('\n');
  };

  it('passes a sound site, and warns of a misspelt setting', async () => {
    expect(await command(['doctor'], { REDIS_URL, RAI_AUDIT_KEYS: 'x' })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/warn +settings: RAI_AUDIT_KEYS is not a setting[^]*ok +administrator/),
    });
  });

  it('names bad settings, wrong keys, an expired certificate and a Redis that does not answer', async () => {
    expect(await failuresWith({ PORT: 'http', RAI_TIME_ZONE: 'Mars' })).toMatch(/PORT must.*\n.*RAI_TIME_ZONE must/);
    const dates = { notBeforeDate: new Date('2020-01-01'), notAfterDate: new Date('2021-01-01') };
    const pair = await selfsigned.generate([{ name: 'commonName', value: 'localhost' }], {
      keyType: 'ec',
      algorithm: 'sha256',
      ...dates,
    });
    const [RAI_TLS_CERT, RAI_TLS_KEY] = ['cert.pem', 'key.pem'].map((name) => join(site.database.dataDir, name));
    writeFileSync(RAI_TLS_CERT, pair.cert);
    writeFileSync(RAI_TLS_KEY, pair.private);
    const mute = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(mute, 'listening');
    const wrong = { RAI_AUDIT_KEY: 'a'.repeat(32), RAI_KEYS: 'b'.repeat(32), RAI_TLS_CERT, RAI_TLS_KEY };
    const failures = await failuresWith({ ...wrong, REDIS_URL: `redis://127.0.0.1:${mute.address().port}` }).finally(
      () => mute.close(),
    );
    expect(failures).toMatch(/TLS: .*expired at 2021.*\n.*Redis: .*\n.*audit key: .*\n.*key ring: /);
  });

  it('finds a migration that is not applied, and applies none', async () => {
    const [{ name, timestamp }] = await site.database.query('SELECT * FROM migration ORDER BY id DESC');
    await site.database.query(`DELETE FROM migration WHERE name = '${name}'`);
    expect(await failuresWith()).toContain('migrations: 1 not applied');
    expect(await command(['user', 'list'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('rai migrate'),
    });
    await site.database.query(`INSERT INTO migration ("timestamp", name) VALUES (${timestamp}, '${name}')`);
  });

  (TEST_TSQL_LOG ? it : it.skip)('fails a SQL Server without snapshot isolation', async () => {
    await site.database.query('PRAGMA user_version = 1');
    expect(await failuresWith()).toContain('READ_COMMITTED_SNAPSHOT is off');
  });

  it('makes no folder, database or key', async () => {
    const [RAI_DATA_DIR, files] = [join(site.database.dataDir, 'none'), readdirSync(site.database.dataDir)];
    expect(await rai(['doctor'], { RAI_DATA_DIR })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('There is no database'),
    });
    expect([existsSync(RAI_DATA_DIR), readdirSync(site.database.dataDir)]).toEqual([false, files]);
  });
});

describe('recovery', () => {
  async function run(...args) {
    const { code, stdout, stderr } = await command(args);
    expect([code, stderr]).toEqual([0, '']);
    return stdout;
  }
  const secretIn = (text) => /only now: (\S+)/.exec(text)[1];
  const eventsOf = async (id) =>
    (await site.admin.read('/v2/audit-events?limit=200'))
      .filter(({ resource_id, route }) => resource_id === id && !route)
      .reverse();
  async function lockOut(form) {
    while ((await oauth(site.url, 'token', form)).status !== 429);
  }

  it('lets a disabled, throttled user back in as an administrator, and audits each step', async () => {
    const user = await site.make.user();
    const { id, username } = user;
    await site.admin.must('PUT', `/v2/user/${id}`, { active: false });
    await lockOut({ grant_type: 'password', ...BOOTSTRAP, username, password: 'wrong' });
    await run('user', 'enable', username);
    await expect(asUser(site.url, user)).rejects.toThrow('429');
    await run('user', 'unlock', username);
    await run('user', 'make-administrator', username);
    const old = await asUser(site.url, user);
    expect((await old.get('/v2/clients')).status).toBe(200);

    const password = secretIn(await run('user', 'reset-password', username));
    await expect(asUser(site.url, user)).rejects.toThrow('invalid_grant');
    await asUser(site.url, { username, password });
    expect((await eventsOf(id)).map(({ action, detail, changed_fields }) => [action, detail, changed_fields])).toEqual([
      ['update', 'rai user enable', ['active']],
      ['update', 'rai user unlock', []],
      ['update', 'rai user make-administrator', ['roles']],
      ['update', 'rai user reset-password', ['password']],
    ]);
  });

  it('creates an administrator with a password from standard input', async () => {
    const credentials = { username: 'rescue', password: 'a chosen passphrase' };
    const args = ['user', 'create', 'rescue', '--administrator', '--password-stdin'];
    const created = await command(args, {}, `${credentials.password}\n`);
    expect(created).toMatchObject({ code: 0, stdout: 'Created rescue, an administrator.\n' });
    expect((await (await asUser(site.url, credentials)).get('/v2/clients')).status).toBe(200);
  });

  it('enrols, enables and unlocks a client, and replaces its secret at once', async () => {
    const made = await run('client', 'create', 'Rescue', '--scope', 'all');
    const client = { client_id: /id: (\S+)/.exec(made)[1], client_secret: secretIn(made) };
    await site.admin.must('PUT', `/v2/client/${client.client_id}`, { active: false });
    await run('client', 'enable', client.client_id);
    const client_secret = secretIn(await run('client', 'reset-secret', client.client_id));
    await expect(asClient(site.url, client)).rejects.toThrow('invalid_client');
    expect((await (await asClient(site.url, { ...client, client_secret })).get('/v2/users')).status).toBe(200);
    expect(await eventsOf(client.client_id)).toHaveLength(3);

    await lockOut({ grant_type: 'client_credentials', ...BOOTSTRAP, client_secret: 'wrong' });
    await run('client', 'unlock', 'bootstrap', '127.0.0.1');
    await asClient(site.url);
  });

  it('says what is wrong with its input', async () => {
    expect((await command(['client', 'unlock', 'bootstrap', 'here'])).stderr).toContain('not an IP address');
    expect((await command(['client', 'create', 'X', '--scope', 'pets:read'])).stderr).toContain('pets:read');
  });
});

it('is not ready, but still serves, while it drains', async () => {
  const stopped = site.server.stop();
  await eventually(() => expect(site.server.output.stdout).toContain('stopping'));
  const [ready, live] = await Promise.all([anyone.get('/health/ready'), anyone.get('/health/live')]);
  expect([ready.status, ready.body.status, live.status, (await stopped).code]).toEqual([503, 'stopping', 200, 0]);
});
