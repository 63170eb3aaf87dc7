import { apiOf, asClient, asUser, statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { entry, fhirOf, patient, post } from '../support/fhir.js';
import { listen } from '../support/loopback.js';
import { rai } from '../support/process.js';
import { dropKeys } from '../support/redis.js';

const site = useDeployment();
const enrol = (fields) =>
  site.admin.must('POST', '/v2/client', {
    name: 'Server',
    grant_types: ['client_credentials', 'password'],
    scope: 'resident:read resident:write system/*.*',
    ...fields,
  });
const read = (api, { id }) => api.get(`/v2/resident/${id}`);
const inTurn = async (items, call) => {
  const found = [];
  for (const item of items) found.push((await call(item)).status);
  return found;
};

describe('the rate limit', () => {
  it("is each client's own, says where it stands, and is audited", async () => {
    const client = await enrol({ rate_limit: 3 });
    const [api, again] = await times(2, () => asClient(site.url, client));
    const { headers } = await api.get('/v2/residents');
    expect(headers).toMatchObject({ 'x-ratelimit-limit': '3', 'x-ratelimit-remaining': '2' });
    expect(headers['x-ratelimit-reset'] - Date.now() / 1000).toBeLessThanOrEqual(61);
    expect(statuses(await times(4, () => again.get('/v2/residents')))).toEqual([200, 200, 429, 429]);
    const refused = await api.get('/fhir/Patient');
    expect([refused.body.issue[0].code, refused.headers['retry-after'] > 0]).toEqual(['throttled', true]);
    expect(await site.eventOf(refused)).toMatchObject({
      outcome: 'denied',
      detail: 'rate limit',
      client_id: client.id,
    });

    const user = await asUser(site.url, await site.make.user('nurse'), {
      client_id: client.id,
      client_secret: client.client_secret,
    });
    const off = apiOf((await site.start({ RAI_RATE_LIMIT: '0' })).url, api.token);
    expect(statuses([await user.get('/v2/residents'), ...(await times(5, () => off.get('/v2/residents')))])).toEqual(
      Array(6).fill(200),
    );
  });

  it('counts bulk work apart, so that it leaves bedside calls theirs', async () => {
    const api = await asClient(site.url, await enrol({ rate_limit: 20 }));
    expect(statuses(await times(25, () => api.get('/fhir/_history'))).filter((status) => status === 200)).toHaveLength(
      2,
    );
    expect((await api.get('/v2/residents')).headers['x-ratelimit-remaining']).toBe('19');
    const sending = (count) => fhirOf(api).transaction(Array.from({ length: count }, () => post(patient())));
    expect([(await sending(5)).status, (await sending(500)).status]).toEqual([200, 429]);
  });
});

describe('the mass-read guard', () => {
  it('counts distinct residents on both faces, blocks, raises an alert that verifies, and can be lifted', async () => {
    const [a, b, c, d] = await times(4, () => site.make.resident());
    const client = await enrol({ read_allowance: 3 });
    const api = await asClient(site.url, client);
    const fhir = fhirOf(api);
    await fhir.createAll([patient(), patient(), patient(), patient()]);
    expect(await inTurn([a, a, b, a], (one) => read(api, one))).toEqual([200, 200, 200, 200]);
    expect((await fhir.get(`Patient/${c.id}`)).status).toBe(200);

    const blocked = await fhir.transaction([post(patient({ birthDate: '1901' })), entry('GET', `Patient/${d.id}`)]);
    expect([blocked.status, JSON.stringify(blocked.body)]).toEqual([429, expect.not.stringContaining(d.lastname)]);
    expect([(await read(api, a)).status, (await fhir.get('Organization')).status]).toEqual([429, 200]);
    expect(await site.admin.read(`/v2/audit-events?alert=mass_read&client_id=${client.id}`)).toHaveLength(2);
    expect(await fhirOf(site.admin).ids('Patient?birthdate=1901')).toEqual([]);
    expect((await rai(['audit', 'verify'], site.database.env)).code).toBe(0);

    await site.admin.must('POST', '/v2/read-guard/reset', { client_id: client.id });
    expect([(await read(api, d)).status, (await api.get('/v2/residents')).status]).toEqual([200, 429]);
    await site.admin.must('PUT', `/v2/client/${client.id}`, { read_allowance: 1000 });
    expect((await api.get('/v2/residents')).status).toBe(200);
  });

  it('counts a write that only shows what is stored, and lets real changes through', async () => {
    const [a, b] = await times(2, () => site.make.resident());
    const api = await asClient(site.url, await enrol({ read_allowance: 1 }));
    expect(await inTurn([a, b], ({ id }) => api.put(`/v2/resident/${id}`, {}))).toEqual([200, 429]);
    const find = (more) => fhirOf(api).call('POST', 'Patient', patient(), { 'if-none-exist': `_id=${b.id}`, ...more });
    expect([(await find()).status, (await find({ prefer: 'return=minimal' })).status]).toEqual([429, 200]);
    expect((await api.put(`/v2/resident/${b.id}`, { lastname: 'Changed' })).status).toBe(200);
  });
});

describe('with Redis', () => {
  const REDIS_URL = process.env.TEST_REDIS_URL;

  (REDIS_URL ? it : it.skip)('both are shared between instances', async () => {
    const env = { REDIS_URL, RAI_REDIS_PREFIX: unique('rai-test-') + ':' };
    const instances = [await site.start(env), await site.start(env)];
    try {
      const residents = await times(6, () => site.make.resident());
      for (const limit of [{ rate_limit: 4 }, { read_allowance: 4 }]) {
        const { token } = await asClient(site.url, await enrol(limit));
        const answers = await times(6, (n) => read(apiOf(instances[n % 2].url, token), residents[n]));
        expect(statuses(answers)).toEqual([200, 200, 200, 200, 429, 429]);
      }
    } finally {
      await dropKeys(REDIS_URL, env.RAI_REDIS_PREFIX);
    }
  });

  it('that does not answer, both still count on the instance', async () => {
    const notRedis = await listen(() => undefined);
    const server = await site.start({ REDIS_URL: `redis://${notRedis.host}` });
    const residents = await times(2, () => site.make.resident());
    for (const limit of [{ rate_limit: 1 }, { read_allowance: 1 }]) {
      const api = await asClient(server.url, await enrol(limit));
      expect(await inTurn(residents, (one) => read(api, one))).toEqual([200, 429]);
    }
    await server.stop();
    await notRedis.close();
  });
});
