import { badFields, ids, statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { instrumentBody, residentBody, unique, WHOLE_FORM } from '../support/factories.js';

const site = useDeployment();
const lastname = unique('Shared');
const identifier = { system: 'urn:test', value: 'outsider' };
let home, ward, team, elsewhere, nurse, inside, outside;

async function admitted(organization, fields) {
  const resident = await site.make.resident({ lastname, ...fields });
  const stay = await site.make.case({ resident_id: resident.id, organization_id: organization.id });
  return { resident, stay, assessment: await site.make.assessment({ case_id: stay.id, answers: WHOLE_FORM }) };
}

beforeAll(async () => {
  [home, elsewhere] = await times(2, () => site.make.organization());
  ward = await site.make.organization({ parent_id: home.id });
  team = await site.make.organization({ parent_id: ward.id });
  nurse = await site.make.signedIn(['nurse', ward.id]);
  inside = await admitted(team, { nni: 'IN-1' });
  outside = await admitted(elsewhere, { nni: 'OUT-1', identifiers: [identifier] });
  await admitted(home);
  await site.make.resident({ lastname });
});

it('lists and finds only residents with a case in the subtree, however small a part of the tree it is', async () => {
  const own = await nurse.must('POST', '/v2/resident', residentBody({ lastname }));
  const expected = [inside.resident.id, own.id];
  expect(ids(await nurse.allPages('/v2/residents?limit=1'))).toEqual(expected);
  await times(50, () => site.make.organization());
  expect(ids(await nurse.allPages('/v2/residents?limit=1'))).toEqual(expected);
  expect(ids(await nurse.allPages('/v2/resident/_search', { lastname }))).toEqual(expected);
  for (const criteria of [{ nni: 'OUT-1' }, { identifier }, { organization_id: elsewhere.id }]) {
    expect(await nurse.allPages('/v2/resident/_search', criteria)).toEqual([]);
  }
});

it('offers to change an assessment only to one who may', async () => {
  const linksFor = async (api) => (await api.read(`/v2/assessment/${inside.assessment.id}`))._links;
  expect(await linksFor(nurse)).toHaveProperty('update');
  expect(await linksFor(await site.make.scoped('assessment:read'))).not.toHaveProperty('update');
});

it('hides an outsider on every route, and audits each try as a refusal', async () => {
  const [resident, stay, assessment] = [
    `/v2/resident/${outside.resident.id}`,
    `/v2/case/${outside.stay.id}`,
    `/v2/assessment/${outside.assessment.id}`,
  ];
  const attempts = [
    ...['', '/lastname', '/cases', '/cases/assessment', '/cases/assessment?latest=1'].map((rest) => [
      'GET',
      resident + rest,
    ]),
    ...[stay, assessment].map((path) => ['GET', path]),
    ...[resident, stay, assessment].flatMap((path) => [
      ['PUT', path, {}],
      ['DELETE', path],
    ]),
    ['PUT', `${resident}/lastname`, { value: 'X' }],
    ['PUT', `${assessment}/answers/C0200`, { value: '0' }],
    ['POST', `${assessment}/complete`],
  ];
  for (const attempt of attempts) {
    const answer = await nurse.call(...attempt);
    expect([attempt, answer.status]).toEqual([attempt, 404]);
    expect(await site.eventOf(answer)).toMatchObject({
      outcome: 'denied',
      user_id: nurse.user.id,
      resident_ids: [outside.resident.id],
    });
  }
});

it('cannot be widened by admitting, assessing or upserting an outsider', async () => {
  const admit = await nurse.post('/v2/case', {
    resident_id: outside.resident.id,
    organization_id: ward.id,
    start_date: '2026-01-01',
  });
  const assess = await nurse.post('/v2/assessment', {
    case_id: outside.stay.id,
    instrument: 'mds3-core',
    reference_date: '2026-02-01',
  });
  const upsert = await nurse.post('/v2/resident/_upsert', residentBody({ identifier }));
  expect([admit, assess, upsert].map(badFields)).toEqual([['resident_id'], ['case_id'], ['identifier']]);
  expect(JSON.stringify(upsert.body)).not.toContain(outside.resident.id);
});

it('reaches a resident whom the user created only until they have a case elsewhere', async () => {
  const create = [residentBody(), { 'idempotency-key': 'own' }];
  const { id } = await nurse.must('POST', '/v2/resident', ...create);
  const colleague = await site.make.signedIn(['nurse', ward.id]);
  expect([(await nurse.get(`/v2/resident/${id}`)).status, (await colleague.get(`/v2/resident/${id}`)).status]).toEqual([
    200, 404,
  ]);
  expect(
    (await nurse.post('/v2/case', { resident_id: id, organization_id: home.id, start_date: '2026-01-01' })).status,
  ).toBe(403);
  await site.make.case({ resident_id: id, organization_id: elsewhere.id });
  expect((await nurse.get(`/v2/resident/${id}`)).status).toBe(404);
  expect((await nurse.post('/v2/resident', ...create)).status).toBe(403);
});

it("reads a reached resident's other cases and assessments, but changes only its own", async () => {
  const { resident, stay, assessment } = await admitted(elsewhere);
  const own = await site.make.case({ resident_id: resident.id, organization_id: ward.id });
  expect(Object.keys((await nurse.read(`/v2/case/${stay.id}`))._links)).toEqual(['self', 'resident']);
  expect((await nurse.read(`/v2/assessment/${assessment.id}`))._links.update).toBeUndefined();
  expect((await nurse.read(`/v2/assessment/${inside.assessment.id}`))._links.update).toBeDefined();
  const attempts = [
    await nurse.put(`/v2/case/${stay.id}`, { organization_id: team.id }),
    await nurse.put(`/v2/case/${own.id}`, { organization_id: home.id }),
    await nurse.post(`/v2/assessment/${assessment.id}/complete`),
    await nurse.post('/v2/assessment', { case_id: stay.id, instrument: 'mds3-core', reference_date: '2026-02-01' }),
  ];
  expect(statuses(attempts)).toEqual([403, 403, 403, 403]);
});

it('keeps each privilege to the place where it was given', async () => {
  const reader = await site.make.signedIn(['nurse', ward.id], (await site.make.role(['resident:read'])).id);
  const path = `/v2/resident/${outside.resident.id}`;
  const { _links } = await reader.read(path);
  expect(Object.keys(_links)).toEqual(['self', 'fhir']);
  expect((await reader.get(new URL(_links.fhir.href, site.url).pathname)).status).toBe(200);
  expect(statuses([await reader.put(path, { lastname: 'X' }), await reader.get(`${path}/cases`)])).toEqual([404, 404]);
});

it('follows the tree when it moves, and a case when it is deleted', async () => {
  const wing = await site.make.organization({ parent_id: elsewhere.id });
  const stay = await site.make.case({ organization_id: (await site.make.organization({ parent_id: wing.id })).id });
  const seen = async () => (await nurse.get(`/v2/resident/${stay.resident_id}`)).status;
  const moveUnder = ({ id }) => site.admin.must('PUT', `/v2/organization/${wing.id}`, { parent_id: id });
  expect([
    await seen(),
    await moveUnder(team).then(seen),
    await moveUnder(home).then(seen),
    await moveUnder(ward).then(seen),
  ]).toEqual([404, 200, 404, 200]);
  await site.admin.must('DELETE', `/v2/case/${stay.id}`);
  expect(await seen()).toBe(404);
});

it('shows and changes only its own part of the tree, and no instrument', async () => {
  const head = await site.make.signedIn(['administrator', ward.id], ['nurse', team.id]);
  expect(ids(await head.read('/v2/organization'))).toEqual([ward.id]);
  expect(await head.read(`/v2/organization?organization_name=${home.name}`)).toEqual([]);
  expect((await head.get(`/v2/organization/${home.id}`)).status).toBe(404);
  const attempts = [
    await head.post('/v2/organization', { name: 'Top' }),
    await head.post('/v2/organization', { name: 'Beside', parent_id: home.id }),
    await head.put(`/v2/organization/${team.id}`, { parent_id: elsewhere.id }),
    await head.post('/v2/instrument', instrumentBody()),
  ];
  expect(statuses(attempts)).toEqual([403, 403, 403, 403]);
  expect((await head.post('/v2/organization', { name: 'Below', parent_id: team.id })).status).toBe(201);
});

it('shows a limited auditor only events about residents in reach, and no other resident in them', async () => {
  const auditor = await site.make.signedIn(['auditor', team.id]);
  const search = await site.eventOf(await site.admin.post('/v2/resident/_search', { lastname }));
  expect(search.resident_ids).toContain(outside.resident.id);

  await site.admin.put(`/v2/resident/${outside.resident.id}`, { nni: 'IN-1' });
  const events = await auditor.allPages('/v2/audit-events');
  expect(ids(events)).toContain(search.id);
  expect(new Set(events.map(({ resident_ids }) => String(resident_ids)))).toEqual(new Set([inside.resident.id]));
  expect(await auditor.read(`/v2/audit-events?resident_id=${outside.resident.id}`)).toEqual([]);
  const exported = await auditor.read('/v2/audit-events/export');
  expect([exported.includes(search.id), exported.includes(outside.resident.id)]).toEqual([true, false]);
  const hidden = await site.eventOf(await site.admin.get(`/v2/resident/${outside.resident.id}`));
  expect((await auditor.get(`/v2/audit-event/${hidden.id}`)).status).toBe(404);
});

describe('the tree of organizations', () => {
  const under = (parent, fields) => site.make.organization({ parent_id: parent.id, ...fields });
  const shape = ({ id, children }) => ({ [id]: children.map(shape) });

  it('gives the whole structure as trees, or the tree under a name', async () => {
    const home = await site.make.organization();
    const name = unique('Hämärä ');
    const ward = await under(home, { name });
    const team = await under(ward, { name: `${name} team` });

    const trees = await site.admin.allPages('/v2/organization?limit=1');
    expect(trees.map(shape)).toContainEqual({ [home.id]: [{ [ward.id]: [{ [team.id]: [] }] }] });
    expect(ids(trees)).not.toContain(ward.id);
    const named = await site.admin.read(`/v2/organization?organization_name=${name.replace('Hämärä', 'HAMARA')}`);
    expect(named.map(shape)).toEqual([{ [ward.id]: [{ [team.id]: [] }] }]);
    expect(await site.admin.read('/v2/organization?organization_name=nowhere')).toEqual([]);
  });

  it('says what keeps an organization from being deleted', async () => {
    const ward = await site.make.organization();
    const team = await under(ward);
    await times(2, () => site.make.case({ organization_id: ward.id }));
    await site.make.user(['nurse', ward.id]);
    const { status, body } = await site.admin.delete(`/v2/organization/${ward.id}`);
    expect(status).toBe(409);
    expect(body.detail).toContain('1 child organization and 2 cases and 1 role assignment');

    expect((await site.admin.delete(`/v2/organization/${team.id}`)).status).toBe(204);
    expect((await site.admin.get(`/v2/organization/${team.id}`)).status).toBe(404);
    const remaining = await site.admin.read(`/v2/organization/${ward.id}`);
    expect([remaining.children, remaining._links.delete]).toEqual([[], undefined]);
    expect(team._links.delete).toBeDefined();
  });
});
