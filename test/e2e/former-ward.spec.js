import { ids, statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { unique, WHOLE_FORM } from '../support/factories.js';
import { fhirOf, mrn, observation, patient, resourcesIn } from '../support/fhir.js';

const site = useDeployment({ RAI_TIME_ZONE: 'UTC' });
const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
const LONG_AGO = { start_date: '2014-01-01', end_date: '2015-06-01' };
let ward, other, nurse, head;

beforeAll(async () => {
  [ward, other] = await times(2, () => site.make.organization());
  [nurse, head] = [await site.make.signedIn(['nurse', ward.id]), await site.make.signedIn(['administrator', ward.id])];
});

const planFor = ({ id }, description = 'Cheerful') =>
  site.admin.must('POST', '/v2/care-plan', { assessment_id: id, goals: [{ flag: 'mood', description }] });

async function stayed(dates = LONG_AGO) {
  const resident = await site.make.resident({ nni: unique('NNI'), birth_date: '1931-02-03', identifiers: [mrn()] });
  const stay = await site.make.case({ resident_id: resident.id, organization_id: ward.id, ...dates });
  const subject = { reference: `Patient/${resident.id}` };
  const result = await fhirOf(site.admin).create(observation({ subject }));
  const reads = async () => (await nurse.get(`/fhir/Observation/${result.id}`)).status;
  return { resident, stay, subject, result, reads, path: `/v2/resident/${resident.id}` };
}

const moveOn = ({ id }, start_date = '2015-06-01') =>
  site.make.case({ resident_id: id, organization_id: other.id, start_date });
const readmit = ({ id }, fields) =>
  nurse.post('/v2/case', { resident_id: id, organization_id: ward.id, start_date: inDays(0), ...fields });

describe('a ward that the resident left for another', () => {
  let left, own, later;

  beforeAll(async () => {
    left = await stayed();
    const assessment = await site.make.completed({ case_id: left.stay.id, reference_date: '2015-01-01' });
    own = { case: left.stay, assessment, plan: await planFor(assessment) };
    const stay = await moveOn(left.resident);
    const next = await site.make.completed({ case_id: stay.id });
    later = { case: stay, assessment: next, plan: await planFor(next) };
  });

  it('keeps the name, and no other detail', async () => {
    const { id, firstname, lastname, nni } = left.resident;
    const name = { id, firstname, lastname, merged_into: null, redacted: true, _links: expect.anything() };
    expect(await nurse.read(left.path)).toEqual(name);
    for (const criteria of [{ lastname }, { nni }, { lastname, organization_id: ward.id }])
      expect(await nurse.allPages('/v2/resident/_search', criteria)).toEqual([name]);
    for (const more of [{ birth_date: '1931-02-03' }, { deceased: false }, { organization_id: other.id }])
      expect(await nurse.allPages('/v2/resident/_search', { lastname, ...more })).toEqual([]);
    expect(ids(await nurse.allPages('/v2/residents'))).not.toContain(id);
    expect((await nurse.read(`${left.path}/lastname`)).value).toBe(lastname);
    expect(await nurse.read(`/fhir/Patient/${id}`)).toEqual({
      resourceType: 'Patient',
      id,
      name: [expect.objectContaining({ family: lastname })],
      meta: { tag: [expect.objectContaining({ code: 'SUBSETTED' })] },
    });
    const named = await head.must('POST', '/v2/audit-events/names', { resident_ids: [id] });
    expect(named.residents).toEqual({ [id]: `${firstname} ${lastname}` });
  });

  it('keeps its own cases, assessments and plans, on both faces and in the feed', async () => {
    const { path, resident } = left;
    expect(ids((await nurse.read(`${path}/cases`)).cases)).toEqual([own.case.id]);
    expect(ids(await nurse.read(`${path}/cases/assessment`))).toEqual([own.assessment.id]);
    expect((await nurse.read(`${path}/cases/assessment?latest=1`)).id).toBe(own.assessment.id);
    expect(ids(await nurse.read(`${path}/care-plans`))).toEqual([own.plan.id]);
    expect((await nurse.read(`${path}/scales`)).scales.bims.points).toHaveLength(1);
    const kinds = [
      ['case', 'case', 'EpisodeOfCare'],
      ['assessment', 'assessment', 'QuestionnaireResponse'],
      ['plan', 'care-plan', 'CarePlan'],
    ];
    for (const [kind, route, type] of kinds) {
      const tries = [own, later].flatMap((of) => [`/v2/${route}/${of[kind].id}`, `/fhir/${type}/${of[kind].id}`]);
      expect(await Promise.all(tries.map(async (one) => (await nurse.get(one)).status))).toEqual([200, 200, 404, 404]);
      const found = await fhirOf(nurse).all(`${type}?patient=${resident.id}&_include=${type}:patient`);
      expect(ids(found)).toEqual([own[kind].id]);
    }
    const changes = await head.read('/v2/changes?limit=1000');
    const heard = JSON.stringify(changes);
    expect([own, later].map((of) => Object.values(of).filter(({ id }) => heard.includes(id)).length)).toEqual([3, 0]);
    expect(heard).not.toContain('resident.created');
  });

  it("is not told how its plan's goals fared in a later assessment", async () => {
    const path = `/v2/care-plan/${own.plan.id}`;
    expect((await site.admin.read(path)).goals[0].evaluation.assessment_id).toBe(later.assessment.id);
    expect((await nurse.read(path)).goals[0]).not.toHaveProperty('evaluation');
    expect(await fhirOf(nurse).ids(`Goal?patient=${left.resident.id}`)).toEqual([]);
    const goals = [{ flag: 'mood', description: 'Again' }];
    expect((await nurse.post('/v2/care-plan', { assessment_id: own.assessment.id, goals })).status).toBe(403);
  });

  it('neither reads nor changes the rest of the record', async () => {
    const { path, result, resident, subject } = left;
    const fhir = fhirOf(nurse);
    const hidden = [
      ...['nni', 'deceased', 'merges', 'export'].map((rest) => head.get(`${path}/${rest}`)),
      ...['_history', '_history/1', '$everything'].map((rest) => fhir.get(`Patient/${resident.id}/${rest}`)),
      fhir.get(`Observation/${result.id}`),
      fhir.call('DELETE', `Observation/${result.id}`),
      fhir.put({ resourceType: 'Patient', id: resident.id, deceasedBoolean: true }),
      ...[{}, { deceased: true }].map((changes) => nurse.put(path, changes)),
    ];
    expect(new Set(statuses(await Promise.all(hidden)))).toEqual(new Set([404]));
    expect((await fhir.post(observation({ subject }))).status).toBe(403);
    expect((await nurse.put(`/v2/case/${own.case.id}`, { end_reason: 'deceased' })).status).toBe(403);
    for (const search of [`Observation?patient=${resident.id}`, `Patient?_id=${resident.id}`])
      expect(await fhir.ids(search)).toEqual([]);
    expect(await fhir.ids(`EpisodeOfCare?patient.birthdate=1931-02-03`)).toEqual([]);
    const types = resourcesIn(await fhir.read('_history?_count=1000')).map(({ resourceType }) => resourceType);
    expect(types.filter((type) => ['Patient', 'Observation', 'Goal'].includes(type))).toEqual([]);
    expect(await head.read(`/v2/audit-events?resident_id=${resident.id}`)).toEqual([]);
    expect(await head.read(`${path}/access-report`)).toEqual([]);
  });

  it('cannot take the resident back from the other ward', async () => {
    const attempts = [
      await readmit(left.resident),
      await readmit(left.resident, { start_date: inDays(400) }),
      await readmit(left.resident, { end_date: inDays(0) }),
      await nurse.put(`/v2/case/${own.case.id}`, { end_date: null }),
      await nurse.put(`/v2/case/${own.case.id}`, { end_date: inDays(-1) }),
    ];
    expect([statuses(attempts), await left.reads()]).toEqual([[403, 403, 403, 403, 403], 404]);
  });

  it('corrects its discharge and finishes its assessment, but without prefill', async () => {
    await nurse.must('PUT', `/v2/case/${own.case.id}`, { end_date: '2015-05-30' });
    const form = { case_id: own.case.id, instrument: 'mds3-core', reference_date: '2015-05-30', answers: WHOLE_FORM };
    const draft = await nurse.must('POST', '/v2/assessment', form);
    expect(draft._links).not.toHaveProperty('prefill');
    expect((await nurse.post(`/v2/assessment/${draft.id}/prefill`)).status).toBe(404);
    const complete = () => nurse.must('POST', `/v2/assessment/${draft.id}/complete`, {}, { 'idempotency-key': 'late' });
    expect([(await complete()).status, (await complete()).status]).toEqual(['completed', 'completed']);
  });
});

it.each([
  ['ended yesterday', { end_date: inDays(-1) }, 404],
  ['ends today', { end_date: inDays(0) }, 200],
  ['was transferred today', { end_date: inDays(0), end_reason: 'transferred' }, 404],
  ['ends next week', { end_date: inDays(7) }, 200],
  ['begins next week', { start_date: inDays(7) }, 200],
])('answers a ward whose case %s', async (_, dates, status) => {
  expect(await (await stayed(dates)).reads()).toBe(status);
});

it('lets a ward readmit a resident or take back a discharge, with an alert in the log', async () => {
  const [back, reopened] = [await stayed(), await stayed({})];
  const discharge = await nurse.put(`/v2/case/${reopened.stay.id}`, { end_date: inDays(-2) });
  expect([discharge.body.end_reason, await back.reads(), await reopened.reads()]).toEqual(['discharged', 404, 404]);
  const answers = [
    discharge,
    await readmit(back.resident),
    await nurse.put(`/v2/case/${reopened.stay.id}`, { end_date: null }),
  ];
  const events = await Promise.all(answers.map((answer) => site.eventOf(answer)));
  expect(events.map(({ alert }) => alert)).toEqual([null, 'readmission', 'readmission']);
  expect([await back.reads(), await reopened.reads()]).toEqual([200, 200]);
});

it('lets a ward that shared the resident take back only a recent discharge', async () => {
  for (const [end_date, status] of [
    [inDays(-2), 200],
    [inDays(-60), 403],
  ]) {
    const { resident, stay } = await stayed({ start_date: '2014-01-01', end_date });
    await moveOn(resident);
    expect((await nurse.put(`/v2/case/${stay.id}`, { end_date: null })).status).toBe(status);
  }
});

it("keeps a returning resident from bringing another ward's plans along", async () => {
  const { resident } = await stayed();
  const between = { resident_id: resident.id, start_date: '2016-01-01', end_date: '2017-01-01' };
  const { id } = await site.make.case(between);
  const dates = { start_date: '2018-01-01', end_date: '2018-02-01' };
  expect((await readmit(resident, { ...dates, previous_case_id: id })).status).toBe(400);
});

it('lets the ward record a past death, correct it and take it back', async () => {
  const { stay, path, reads } = await stayed({});
  await nurse.must('PUT', `/v2/case/${stay.id}`, { end_date: inDays(-3), end_reason: 'deceased' });
  expect([(await site.admin.read(path)).deceased_date, await reads()]).toEqual([inDays(-3), 404]);
  expect(await nurse.must('PUT', path, { deceased_date: inDays(-4) })).not.toHaveProperty('nni');
  expect((await nurse.put(path, { deceased: false, lastname: 'Other' })).status).toBe(404);
  const undone = await nurse.put(path, { deceased: false });
  expect([undone.body.deceased, (await site.eventOf(undone)).alert, await reads()]).toEqual([
    false,
    'readmission',
    200,
  ]);
});

it('refuses to register a former resident a second time by their number', async () => {
  const { identifiers } = (await stayed()).resident;
  const condition = `Patient?identifier=${identifiers[0].value}`;
  expect((await fhirOf(nurse).call('PUT', condition, patient({ identifier: identifiers }))).status).toBe(409);
  expect(await fhirOf(site.admin).ids(condition)).toHaveLength(1);
});
