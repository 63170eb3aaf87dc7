import { apiOf } from '../support/api.js';
import { bulkOf, countsOf } from '../support/bulk.js';
import { deploy, eventually } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { fhirOf, observation, patient, to } from '../support/fhir.js';
import { listen } from '../support/loopback.js';
import { work } from '../support/process.js';
import { receiver } from '../support/receiver.js';
import { dropKeys } from '../support/redis.js';

const { TEST_REDIS_URL: REDIS_URL } = process.env;
const [PEOPLE, RESULTS] = [100, 3100];
const people = Array.from({ length: PEOPLE }, (_, n) => patient({ id: `p${n}` }));
const lines = [
  ...Array.from({ length: RESULTS }, (_, n) => observation({ id: `o${n}`, subject: to(people[n % PEOPLE]) })),
  ...people,
];

let endings;
beforeEach(() => void (endings = []));
afterEach(async () => {
  for (const end of endings.reverse()) await end();
});

async function setUp(env) {
  const settings = { RAI_OUTBOUND_ALLOW: '127.0.0.1', RAI_JOB_LEASE_SECONDS: '2', ...env };
  const [site, partner] = [await deploy(settings), await receiver()];
  endings.push(site.end, partner.close);
  await site.admin.must('POST', '/v2/webhook', { url: partner.url, events: ['resident.created'] });
  const worker = async () => {
    const started = await work({ ...site.database.env, ...settings, RAI_PUBLIC_URL: site.url });
    endings.push(started.stop);
    return started;
  };
  return { site, partner, worker };
}

const midway = (api, location) =>
  eventually(async () =>
    expect((await api.get(location)).body).toMatchObject({ status: 'running', imported: expect.toBeOver(PEOPLE) }),
  );
expect.extend({
  toBeOver: (value, least) => ({ pass: value > least, message: () => `${value} is not over ${least}` }),
});

async function expectWhole(api, location, partner) {
  expect(countsOf((await bulkOf(api).ended(location)).body)).toEqual([lines.length, lines.length, 0, 0]);
  expect((await fhirOf(api).read('Observation?_summary=count')).total).toBe(RESULTS);
  await eventually(() => expect(new Set(partner.taken.map(({ body }) => body.data.id)).size).toBe(PEOPLE), 60);
}

it('resumes an import and its deliveries after the only server is killed, with Redis set but not there', async () => {
  const notRedis = await listen(() => undefined);
  endings.push(notRedis.close);
  const { site, partner } = await setUp({});
  partner.answer = () => 503;
  const path = new URL(await bulkOf(site.admin).location(bulkOf(site.admin).start(lines))).pathname;
  await midway(site.admin, path);
  await site.server.stop('SIGKILL');
  expect(await site.database.query("SELECT status FROM job WHERE kind = 'import'")).toEqual([{ status: 'running' }]);
  partner.answer = () => 200;
  const { url } = await site.start({ REDIS_URL: `redis://${notRedis.host}` });
  await expectWhole(apiOf(url, site.admin.token), path, partner);
});

(REDIS_URL ? it : it.skip)(
  'loses nothing with two servers and two workers, when workers die mid-import and mid-delivery',
  async () => {
    const RAI_REDIS_PREFIX = `${unique('rai-test-')}:`;
    const emptyRedis = () => dropKeys(REDIS_URL, RAI_REDIS_PREFIX);
    endings.push(emptyRedis);
    const { site, partner, worker } = await setUp({ REDIS_URL, RAI_REDIS_PREFIX });
    const [second, ...workers] = await Promise.all([site.start(), worker(), worker()]);
    const other = apiOf(second.url, site.admin.token);
    const holding = (kind) =>
      workers.findLast(
        (one) => !one.isDead && one.logs().some((line) => line.msg === 'job started' && line.kind === kind),
      );
    const kill = async (kind) => {
      const victim = await eventually(() => holding(kind) ?? Promise.reject(new Error(`No worker has the ${kind}.`)));
      await Object.assign(victim, { isDead: true }).stop('SIGKILL');
    };

    let hanging = 0;
    partner.answer = () => new Promise(() => hanging++);
    const path = new URL(await bulkOf(site.admin).location(bulkOf(site.admin).start(lines))).pathname;
    await midway(other, path);
    await kill('import');
    expect((await other.get(path)).status).toBe(202);
    workers.push(await worker());
    await eventually(() => expect(hanging).toBeGreaterThan(0));
    await kill('delivery');
    await emptyRedis();
    partner.answer = () => 200;

    await expectWhole(other, path, partner);
    expect(workers.flatMap((one) => one.logs()).filter(({ msg }) => msg === 'job dispatched')).not.toEqual([]);
  },
);
