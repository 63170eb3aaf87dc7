import { createHmac } from 'node:crypto';
import { asClient, badFields, statuses } from '../support/api.js';
import { bulkOf } from '../support/bulk.js';
import { connectPostgres, ENGINE } from '../support/database.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { concept, fhirOf, observation, patient, post, referenceOf, to } from '../support/fhir.js';
import { rai } from '../support/process.js';
import { receiver } from '../support/receiver.js';

const site = useDeployment({ RAI_OUTBOUND_ALLOW: '127.0.0.1' });
let opened = [];
afterEach(async () => {
  for (const { id } of await site.admin.read('/v2/webhooks')) await site.admin.must('DELETE', `/v2/webhook/${id}`);
  await Promise.all(opened.splice(0).map((one) => one.close()));
});

async function listening(answer) {
  opened = [...opened, await receiver(answer)];
  return opened.at(-1);
}
async function hooked(events, answer, api = site.admin) {
  const own = await listening(answer);
  return Object.assign(own, { hook: await api.must('POST', '/v2/webhook', { url: own.url, events }) });
}
const namesIn = (sent) => sent.map(({ body }) => body.type);
const logOf = ({ hook }, query = '') => site.admin.read(`/v2/webhook/${hook.id}/deliveries${query}`);
const wardReader = async ({ organization_id }) =>
  site.make.signedIn(['nurse', organization_id], (await site.make.role(['webhook:read', 'webhook:write'])).id);

describe('a webhook', () => {
  it('hears of each change on either face, as ids and a link, signed by Standard Webhooks', async () => {
    const all = await hooked(['*']);
    const stay = await site.make.case();
    const assessment = await site.make.completed({ case_id: stay.id });
    const plan = await site.admin.must('POST', '/v2/care-plan', {
      assessment_id: assessment.id,
      goals: [{ flag: 'mood', description: 'Sings' }],
    });
    await site.admin.must('DELETE', `/v2/care-plan/${plan.id}`);
    await fhirOf(site.admin).transaction([post(patient()), post(patient({ gender: 'refused' }))]);
    await bulkOf(site.admin).import([patient()]);
    const sent = await all.got(9);
    expect(namesIn(sent).sort()).toEqual([
      ...['assessment.completed', 'assessment.created', 'assessment.updated', 'care_plan.created', 'care_plan.deleted'],
      ...['case.created', 'job.completed', 'resident.created', 'resident.created'],
    ]);
    const { body, headers, text } = sent.find((one) => one.body.type === 'assessment.completed');
    expect(body.data).toEqual({
      id: assessment.id,
      version: assessment.version,
      resident_id: stay.resident_id,
      url: assessment._links.self.href,
    });
    const key = Buffer.from(all.hook.secret.slice('whsec_'.length), 'base64');
    const signed = createHmac('sha256', key).update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${text}`);
    expect(headers['webhook-signature']).toBe(`v1,${signed.digest('base64')}`);

    expect((await site.admin.read(`/v2/webhook/${all.hook.id}`)).secret).toBeUndefined();
    expect(JSON.stringify(await site.database.dump())).not.toContain(key.toString('base64'));
    expect(await site.admin.read(`/v2/audit-events?action=notify&resident_id=${stay.resident_id}`)).not.toEqual([]);
    expect((await rai(['keys', 'rotate'], site.database.env)).code).toBe(0);
    await site.make.resident();
    await all.got(10);
  });

  it("keeps a resource's order through failures, while other resources and receivers go on", async () => {
    const stuck = await site.make.resident();
    const dead = await hooked(['resident.updated'], () => new Promise(() => undefined));
    const picky = await hooked(['resident.*'], ({ body }) => (body.data.id === stuck.id ? 503 : 200));
    for (const lastname of ['A', 'B', 'C']) await site.admin.must('PUT', `/v2/resident/${stuck.id}`, { lastname });
    await site.make.resident();
    expect(namesIn(await picky.got(1))).toEqual(['resident.created']);
    await eventually(async () =>
      expect((await logOf(picky, '?status=pending')).at(-1)).toMatchObject({ attempts: 2, response_status: 503 }),
    );
    expect(new Set(picky.refused.map(({ headers }) => headers['webhook-id'])).size).toBe(1);

    picky.answer = () => 200;
    expect((await site.admin.must('POST', picky.hook._links.replay.href)).replayed).toBe(3);
    expect((await picky.got(4)).slice(1).map(({ body }) => body.data.version)).toEqual([2, 3, 4]);
    expect(await logOf(dead, '?status=delivered')).toEqual([]);
  });

  it('gives up after a day, and sends the same event again on request', async () => {
    const down = await hooked(['resident.created'], () => 500);
    await site.make.resident();
    await eventually(() => expect(down.refused).not.toEqual([]));
    await site.database.query(`UPDATE delivery SET give_up_at = 1 WHERE hook_id = '${down.hook.id}'`);
    const [failed] = await eventually(async () =>
      (await logOf(down, '?status=failed'))[0] ? logOf(down) : Promise.reject(new Error('It is pending.')),
    );
    down.answer = () => 200;
    await site.admin.must('POST', failed._links.replay.href);
    expect((await down.got(1))[0].headers['webhook-id']).toBe(failed.event_id);
    await eventually(async () => expect((await site.admin.read(failed._links.self.href)).status).toBe('delivered'));
  });

  it('hears only what its owner may read at the time, and is not for others to redirect', async () => {
    const [own, outside] = [await site.make.case(), await site.make.case()];
    const nurse = await wardReader(own);
    const [ward, witness] = [await hooked(['*'], undefined, nurse), await hooked(['resident.updated'])];
    const rename = ({ resident_id }, lastname) => site.admin.must('PUT', `/v2/resident/${resident_id}`, { lastname });
    for (const stay of [outside, own]) await rename(stay, 'First');
    await ward.got(1);
    const path = `/v2/webhook/${ward.hook.id}`;
    const others = [
      await site.admin.put(path, { url: witness.url }),
      await nurse.get(`/v2/webhook/${witness.hook.id}`),
    ];
    expect(statuses(others)).toEqual([403, 404]);
    await site.admin.must('PUT', `/v2/user/${nurse.user.id}`, { active: false });
    await rename(own, 'Second');
    await witness.got(3);
    expect((await logOf(ward)).map(({ subject }) => subject)).toEqual([`resident/${own.resident_id}`]);
  });

  it('is refused for an address that is not allowed, an unknown event, or one that its token may not read', async () => {
    const body = { url: 'https://10.0.0.8/hook', events: ['resident.created'], active: false };
    expect(badFields(await site.admin.post('/v2/webhook', body))).toEqual(['url']);
    expect(
      badFields(await site.admin.post('/v2/webhook', { ...body, url: site.url, events: ['resident.born'] })),
    ).toEqual(['events']);
    expect(
      (await (await site.make.scoped('webhook:write')).post('/v2/webhook', { ...body, url: site.url })).status,
    ).toBe(403);
  });
});

describe('a Subscription', () => {
  const subscription = (criteria, channel) => ({
    resourceType: 'Subscription',
    status: 'requested',
    reason: 'Test',
    criteria,
    channel: { type: 'rest-hook', ...channel },
  });

  it("sends what matches and is within its subscriber's reach, with headers that nobody can read back", async () => {
    const [own, outside, ehr, fhir] = [
      await site.make.case(),
      await site.make.case(),
      await listening(),
      fhirOf(site.admin),
    ];
    const nurse = fhirOf(await site.make.signedIn(['nurse', own.organization_id]));
    const channel = {
      endpoint: `${ehr.url}/base/?tenant=1`,
      payload: 'application/fhir+json',
      header: ['Authorization: Bearer secret'],
    };
    const made = await nurse.create(subscription('Observation?code=2160-0', channel));
    expect(made).toMatchObject({ status: 'active', channel: { header: ['Authorization: ***'] } });
    await nurse.store({ ...made, reason: 'Renamed' });
    const result = ({ resident_id }, code) =>
      fhir.create(observation({ subject: { reference: `Patient/${resident_id}` }, code: concept(code) }));
    const [, , wanted] = [await result(outside, '2160-0'), await result(own, '718-7'), await result(own, '2160-0')];
    expect(await ehr.got(1)).toMatchObject([
      {
        method: 'PUT',
        url: `/base/${referenceOf(wanted)}?tenant=1`,
        body: wanted,
        headers: { authorization: 'Bearer secret' },
      },
    ]);
    expect(await site.admin.read(`/v2/subscription/${made.id}/deliveries`)).toMatchObject([
      { subject: referenceOf(wanted) },
    ]);

    const moved = { ...made, channel: { ...made.channel, endpoint: `${ehr.url}/other` } };
    expect(statuses([await fhir.put(moved), await nurse.put(moved)])).toEqual([403, 422]);
    await fhir.must('DELETE', referenceOf(made));
  });

  it('does not send a resource that has stopped matching while it waited', async () => {
    const [ehr, fhir] = [await listening(() => 500), fhirOf(site.admin)];
    const [one, other] = await fhir.createAll([patient(), patient()]);
    const channel = { endpoint: ehr.url, payload: 'application/fhir+json' };
    const made = await fhir.create(subscription(`Observation?patient=${referenceOf(one)}`, channel));
    const misfiled = await fhir.create(observation({ subject: to(one) }));
    await eventually(() => expect(ehr.refused).not.toEqual([]));
    await fhir.store({ ...misfiled, subject: to(other) });
    await eventually(async () =>
      expect(await site.admin.read(`/v2/subscription/${made.id}/deliveries`)).toMatchObject([{ status: 'failed' }]),
    );
    expect(new Set(ehr.refused.map(({ body }) => body.subject.reference))).toEqual(new Set([referenceOf(one)]));
    await fhir.must('DELETE', referenceOf(made));

    const tooLarge = Array(18)
      .fill(`birthdate=${Array(40).fill('1938')}`)
      .join('&');
    expect((await fhir.post(subscription(`Patient?${tooLarge}`, channel))).status).toBe(422);
  });

  it('without a payload sends an empty POST, and nothing while it is off', async () => {
    const [ehr, fhir] = [await listening(), fhirOf(site.admin)];
    const who = await fhir.create(patient());
    const made = await fhir.create(subscription(`Observation?patient=${referenceOf(who)}`, { endpoint: ehr.url }));
    await fhir.create(observation({ subject: to(who) }));
    expect(await ehr.got(1)).toMatchObject([{ method: 'POST', text: '' }]);
    await fhir.store({ ...made, status: 'off' });
    await fhir.create(observation({ subject: to(who) }));
    await site.admin.read('/v2/changes?from=now');
    expect(await site.admin.read(`/v2/subscription/${made.id}/deliveries`)).toHaveLength(1);
    await fhir.must('DELETE', referenceOf(made));
  });

  it.each([
    ['Observation?colour=red', {}, 'criteria'],
    ['Observation', { type: 'email' }, 'channel.type'],
    ['Observation', { payload: 'application/fhir+xml' }, 'channel.payload'],
    ['Observation', { header: ['Host: elsewhere'] }, 'channel.header[0]'],
    ['Observation', { endpoint: 'ftp://files.example.org' }, 'channel.endpoint'],
  ])('is refused for %s with %j', async (criteria, channel, element) => {
    const { status, body } = await fhirOf(site.admin).post(subscription(criteria, { endpoint: site.url, ...channel }));
    expect([status, body.issue[0].expression]).toEqual([422, [`Subscription.${element}`]]);
  });
});

describe('the feed', () => {
  async function follower(api, limit = 7) {
    let url = (await api.get(`/v2/changes?from=now&limit=${limit}`)).next;
    return async function more() {
      const { body, next } = await api.get(url);
      url = next ?? url;
      return next ? [...body, ...(await more())] : body;
    };
  }
  const subjectsIn = (changes) => changes.map(({ data }) => data.id);

  (ENGINE === 'postgres' ? it : it.skip)('does not lose a change that commits after a later one was read', async () => {
    const more = await follower(site.admin);
    const slow = await connectPostgres(site.database.env.DATABASE_URL);
    const notices = JSON.stringify({ at: 1, events: [{ event: 'resident.updated', id: 'slow', resident_id: 'slow' }] });
    await slow.query(`BEGIN; INSERT INTO outbox VALUES ('0', '${notices}')`);
    const { id } = await site.make.resident();
    expect(subjectsIn(await more())).toEqual([id]);
    await slow.query('COMMIT').finally(() => slow.end());
    expect(subjectsIn(await more())).toEqual(['slow']);
  });

  it("keeps to the reader's scopes and organizations, and says when a cursor has expired", async () => {
    const [own, outside] = [await site.make.case(), await site.make.case()];
    const [ward, cases] = [
      await follower(await wardReader(own), 1),
      await follower(await asClient(site.url, await site.make.client('webhook:read case:read'))),
    ];
    const { next: old } = await site.admin.get('/v2/changes?from=now');
    for (const { resident_id } of [outside, own])
      await site.admin.must('PUT', `/v2/resident/${resident_id}`, { lastname: 'Changed' });
    await site.admin.must('PUT', `/v2/case/${outside.id}`, { end_date: '2026-06-01' });
    expect([subjectsIn(await ward()), subjectsIn(await cases())]).toEqual([[own.resident_id], [outside.id]]);
    await site.database.query('DELETE FROM change_event');
    expect((await site.admin.get(old)).status).toBe(410);
  });
});
