import { once } from 'node:events';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { connect } from 'node:tls';
import selfsigned from 'selfsigned';
import { apiOf, asAdmin, asClient, asUser, oauth, times } from '../support/api.js';
import { connectPostgres, createDatabase, ENGINE } from '../support/database.js';
import { eventually } from '../support/deployment.js';
import { factories, residentBody } from '../support/factories.js';
import { rai, serve } from '../support/process.js';

const GENERATED = { RAI_ADMIN_PASSWORD: '', RAI_BOOTSTRAP_SECRET: '' };
let database, servers;

async function start(env, options) {
  const server = await serve({ ...database.env, ...env }, options);
  servers.push(server);
  return server;
}

async function occupyPort() {
  const holder = createServer().listen(0, '127.0.0.1');
  await once(holder, 'listening');
  return { port: String(holder.address().port), release: () => once(holder.close(), 'close') };
}

beforeEach(async () => {
  database = await createDatabase();
  servers = [];
});

afterEach(async () => {
  await Promise.all(servers.map((server) => server.stop()));
  await database.drop();
});

describe('starting', () => {
  it('generates credentials and shows them once, and keeps data and tokens over a restart', async () => {
    const first = await start(GENERATED);
    const [, password, client_secret] = /password: (\S+)[^]*secret: (\S+)/.exec(first.output.stderr);
    const admin = await asUser(first.url, { username: 'admin', password }, { client_secret });
    const { id } = await factories(admin).resident();
    expect((await first.stop()).stdout).not.toContain(password);
    expect(statSync(`${database.dataDir}/audit.key`).mode & 0o077).toBe(0);

    const second = await start();
    expect(second.output.stderr).not.toMatch(/password|secret/);
    expect((await apiOf(second.url, admin.token).get(`/v2/resident/${id}`)).status).toBe(200);
    await expect(asClient(second.url)).rejects.toThrow('invalid_client');
  });

  it('migrates and makes one administrator when several instances start together', async () => {
    const all = await times(3, () => start());
    expect(all.filter((server) => server.logs().some(({ msg }) => msg === 'migrated'))).toHaveLength(1);
    expect(await (await asAdmin(all[2].url)).read('/v2/users')).toHaveLength(1);
  });

  it('migrates on its own command, once, and refuses a database from a newer release', async () => {
    expect(await rai(['migrate'], database.env)).toMatchObject({ code: 0, stdout: expect.stringContaining('Applied') });
    expect(await rai(['migrate'], database.env)).toMatchObject({ code: 0, stdout: 'The database is up to date.\n' });
    await database.query(`INSERT INTO migration ("timestamp", name) VALUES (9999999999999, 'Future9999999999999')`);
    expect(await rai(['serve'], database.env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('newer release'),
    });
  });

  it('names every bad setting, and a port that is in use', async () => {
    const { code, stderr } = await rai(['serve'], { ...database.env, PORT: 'http', RAI_TIME_ZONE: 'Mars/Olympus' });
    expect([code, stderr]).toEqual([2, expect.stringMatching(/^rai: PORT must .*\nRAI_TIME_ZONE must .*\n$/)]);
    const { port, release } = await occupyPort();
    const taken = await rai(['serve'], { ...database.env, PORT: port }).finally(release);
    expect(taken).toMatchObject({ code: 2, stderr: expect.stringMatching(/password: [^]*PORT \d+: it is in use/) });
  });

  it('builds every link from the public URL', async () => {
    const { port, release } = await occupyPort();
    await release();
    await start({ PORT: port, RAI_PUBLIC_URL: 'https://rai.example.org/api/' });
    const admin = await asAdmin(`http://127.0.0.1:${port}`);
    const { next, body, headers } = await admin.get('/v2/roles?limit=1');
    const { token_endpoint } = await admin.read('/.well-known/openid-configuration');
    for (const link of [next, body[0]._links.self.href, token_endpoint])
      expect(link).toMatch(/^https:\/\/rai\.example\.org\/api\/\w/);
    expect(headers['strict-transport-security']).toBeDefined();
  });

  it('serves HTTPS with TLS 1.2 or later only, even where Node would allow less', async () => {
    const pair = await selfsigned.generate([{ name: 'commonName', value: 'localhost' }], {
      keySize: 2048,
      algorithm: 'sha256',
    });
    const env = { RAI_TLS_CERT: `${database.dataDir}/cert.pem`, RAI_TLS_KEY: `${database.dataDir}/key.pem` };
    writeFileSync(env.RAI_TLS_CERT, pair.cert);
    writeFileSync(env.RAI_TLS_KEY, pair.private);
    const lax = `${database.env.NODE_OPTIONS ?? ''} --tls-min-v1.0 --tls-cipher-list=DEFAULT@SECLEVEL=0`;
    const { protocol, port } = new URL((await start({ ...env, NODE_OPTIONS: lax })).url);
    const healthOver = async (version) => {
      const options = { minVersion: version, maxVersion: version, ciphers: 'DEFAULT@SECLEVEL=0', ca: pair.cert };
      const socket = connect({ host: '127.0.0.1', servername: 'localhost', port, ...options });
      socket.write('GET /health HTTP/1.0\r\n\r\n');
      return String(await once(socket, 'data').finally(() => socket.destroy()));
    };
    expect(protocol).toBe('https:');
    expect(await healthOver('TLSv1.2')).toContain('200 OK');
    await expect(healthOver('TLSv1.1')).rejects.toMatchObject({
      message: expect.stringContaining('alert protocol version'),
    });
  });
});

it('finishes a request in progress when told to stop, and seals its event', async () => {
  const server = await start();
  const headers = {
    authorization: `Bearer ${(await asAdmin(server.url)).token}`,
    'content-type': 'application/json',
    expect: '100-continue',
  };
  const slow = request(`${server.url}/v2/resident`, { method: 'POST', headers });
  await once(slow, 'continue');
  const stopped = server.stop();
  await eventually(() => expect(server.output.stdout).toContain('stopping'));
  const [response] = await once(slow.end(JSON.stringify(residentBody())), 'response');

  expect([response.resume().statusCode, (await stopped).code]).toEqual([201, 0]);
  expect(await database.query('SELECT id FROM resident')).toHaveLength(1);
  expect(await database.query('SELECT id FROM audit_pending')).toEqual([]);
});

it('reports its health by asking the database', async () => {
  const anyone = apiOf((await start()).url);
  expect(await anyone.get('/health')).toMatchObject({ status: 200, body: { status: 'ok' } });
  await database.renameTable('migration', 'away');
  expect(await anyone.get('/health')).toMatchObject({ status: 503, body: { database: 'down' } });
});

// The sandbox is on SQLite whatever the suite runs on.
(ENGINE === 'sqlite' ? it : it.skip)(
  'keeps a fictitious provider apart in the sandbox, and prints a curl that works',
  async () => {
    const sandbox = await start(GENERATED, { args: ['--sandbox'] });
    const [, client_secret, password, token, url] = await eventually(() => [
      .../secret: (\S+)[^]*?password: (\S+)[^]*Bearer (\S+)' '(\S+)'/.exec(sandbox.output.stderr),
    ]);
    const api = apiOf(sandbox.url, token);
    const residents = await api.allPages(url);
    expect(residents).toHaveLength(50);
    const year = await api.read(residents[1]._links.assessments.href);
    expect(year.map(({ status, scales }) => [status, typeof scales.bims.value])).toEqual(
      Array(5).fill(['completed', 'number']),
    );
    expect((Date.parse(year[0].reference_date) - Date.parse(year[4].reference_date)) / 86_400_000).toBe(364);
    const nurse = await asUser(sandbox.url, { username: 'nurse.birch', password }, { client_secret });
    // Two of her ward's twelve have left.
    expect(await nurse.read('/v2/residents')).toHaveLength(10);
    const simulate = async (asked) => {
      const headers = { authorization: `Bearer ${token}`, 'x-sandbox-simulate': asked };
      const answer = await fetch(`${sandbox.url}/v2/scales`, { headers });
      return [answer.status, answer.headers.get('retry-after')];
    };
    expect(await Promise.all(['429', '500, slow=10', '500, 0%', 'slow=30001'].map((asked) => simulate(asked)))).toEqual(
      [
        [429, '1'],
        [500, null],
        [200, null],
        [400, null],
      ],
    );
    await sandbox.stop();

    const again = await start({ RAI_NNI_SYSTEM: 'urn:oid:1.2.246.21' }, { args: ['--sandbox'] });
    const reloaded = await (await asClient(again.url, { client_id: 'bootstrap', client_secret })).read('/v2/residents');
    expect(reloaded.map(({ warnings }) => warnings)).toEqual(Array(50).fill([]));
    expect(existsSync(`${database.dataDir}/rai.sqlite`)).toBe(false);
    const real = await asAdmin((await start()).url);
    expect((await real.get('/v2/residents', { 'x-sandbox-simulate': '500' })).body).toEqual([]);
  },
);

// SQLite runs one transaction at a time and has no connections to lose.
if (ENGINE === 'postgres') {
  it('runs a write again after a deadlock, with one change and one audit event', async () => {
    const admin = await asAdmin((await start()).url);
    const { id } = await factories(admin).resident();
    const rival = await connectPostgres(database.env.DATABASE_URL);
    await rival.query('BEGIN; LOCK TABLE audit_event IN SHARE MODE');
    const write = admin.put(`/v2/resident/${id}`, { lastname: 'Retried' });
    await eventually(async () =>
      expect(
        (await rival.query(`SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'audit_event'::regclass`)).rows,
      ).toHaveLength(1),
    );
    // The write holds the row and waits for the table. It has waited longest, so it is the one that is rolled back.
    await rival.query(`UPDATE resident SET firstname = 'Rival' WHERE id = '${id}'; COMMIT`).finally(() => rival.end());

    const { status, body, headers } = await write;
    expect([status, body.lastname, body.version]).toEqual([200, 'Retried', 2]);
    expect(await admin.read(`/v2/audit-events?request_id=${headers['x-request-id']}`)).toMatchObject([{ status: 200 }]);
  });

  it('answers 503 when a statement outlasts its deadline, which a migration has not', async () => {
    const impatient = { RAI_DATABASE_SECONDS: '1' };
    const admin = await asAdmin((await start(impatient)).url);
    const rival = await connectPostgres(database.env.DATABASE_URL);
    await rival.query('BEGIN; LOCK TABLE resident, migration');
    const migration = rai(['migrate'], { ...database.env, ...impatient });
    const refused = await admin.get('/v2/residents');
    await eventually(async () => {
      const overdue = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database()
        AND wait_event_type = 'Lock' AND query_start < now() - interval '3.5 seconds'`;
      expect(await database.query(overdue)).toHaveLength(1);
    }).finally(() => rival.end());
    expect([refused.status, refused.body.detail]).toEqual([503, expect.stringContaining('took too long')]);
    expect((await migration).code).toBe(0);
  });

  it('recovers without a restart when its connections are cut', async () => {
    const { url } = await start();
    const admin = await asAdmin(url);
    for (let round = 0; round < 10; round++) {
      const calls = times(40, (n) => (n % 2 ? admin.post('/v2/resident', residentBody()) : oauth(url, 'token', {})));
      await database.query(
        'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
      );
      expect((await calls).filter(({ status }) => ![201, 401, 503].includes(status))).toEqual([]);
    }
    await eventually(() => admin.read('/v2/residents'));
  });
}
