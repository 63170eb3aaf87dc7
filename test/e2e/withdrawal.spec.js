import { badFields } from '../support/api.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { WHOLE_FORM } from '../support/factories.js';
import { fhirOf } from '../support/fhir.js';

const site = useDeployment();
const GOALS = [{ flag: 'cognition', description: 'Remembers more', target: { scale: 'bims', value: 10 } }];
const withdraw = ({ id }, api = site.admin) => api.post(`/v2/assessment/${id}/withdraw`, { reason: 'Wrong resident' });
const read = (type, { id }) => site.admin.read(`/v2/${type}/${id}`);
const plan = ({ id }, fields) =>
  site.admin.must('POST', '/v2/care-plan', { assessment_id: id, goals: GOALS, ...fields });

it('leaves the latest, series, indicators, due dates and evaluations as if it had never been completed', async () => {
  const stay = await site.make.case();
  const first = await site.make.completed({ case_id: stay.id });
  const [active, closed] = [await plan(first), await plan(first)];
  const paths = [
    `resident/${stay.resident_id}/cases/assessment?latest=1`,
    `resident/${stay.resident_id}/scales`,
    `organization/${stay.organization_id}/indicators`,
    `organization/${stay.organization_id}/due-cases`,
  ];
  const figures = async () => [
    ...(await Promise.all(paths.map((path) => site.admin.read(`/v2/${path}`)))),
    (await read('care-plan', active)).goals,
    (await read('care-plan', closed)).goals,
  ];
  const before = await figures();
  const mistyped = await site.make.completed({
    case_id: stay.id,
    reference_date: '2026-05-01',
    answers: { ...WHOLE_FORM, C0200: '3' },
  });
  const wrong = await site.make.corrected(mistyped);
  const draft = await site.admin.must('POST', `/v2/assessment/${wrong.id}/correct`, { reason: 'Again' });
  await site.admin.must('PUT', `/v2/care-plan/${closed.id}`, { status: 'completed' });
  (await figures()).forEach((figure, index) => expect(figure).not.toEqual(before[index]));

  expect((await withdraw(mistyped)).body.detail).toContain(wrong.id);
  expect((await withdraw(wrong)).body).toMatchObject({
    status: 'withdrawn',
    withdrawal: { reason: 'Wrong resident', client_id: 'bootstrap' },
    answers: wrong.answers,
  });
  expect(await figures()).toEqual(before);
  const fhir = fhirOf(site.admin);
  for (const twin of [
    ...[mistyped, wrong, draft].map(({ id }) => `QuestionnaireResponse/${id}`),
    `Observation/${wrong.id}.bims`,
  ])
    expect((await fhir.read(twin)).status).toBe('entered-in-error');
  await eventually(async () =>
    expect(
      (await site.admin.allPages('/v2/changes?limit=1000')).filter(({ type }) => type === 'assessment.withdrawn'),
    ).toMatchObject([{ data: { id: wrong.id } }]),
  );
  await site.admin.must('PUT', `/v2/case/${stay.id}`, { end_date: '2026-03-01' });
});

it('revokes the plans that stand on it, and can then be neither changed nor built on', async () => {
  const assessment = await site.make.completed();
  const built = await plan(assessment);
  await site.make.completed({ case_id: assessment.case_id, reference_date: '2026-05-01' });
  await withdraw(assessment);
  const { status, end_reason, goals } = await read('care-plan', built);
  expect([status, end_reason, goals[0].evaluation]).toEqual(['revoked', 'assessment_withdrawn', undefined]);
  const path = `/v2/assessment/${assessment.id}`;
  for (const answer of [
    await withdraw(assessment),
    await site.admin.post(`${path}/correct`, { reason: 'Mistyped' }),
    await site.admin.post(`${path}/complete`),
    await site.admin.put(path, { answers: { B0100: '1' } }),
    await site.admin.delete(path),
    await site.admin.post('/v2/care-plan', { assessment_id: assessment.id, goals: GOALS }),
    await site.admin.put(`/v2/care-plan/${built.id}`, { status: 'active' }),
  ])
    expect([answer.status, answer.body.detail]).toEqual([409, expect.stringContaining('withdrawn')]);
});

it('needs a completed assessment, a reason, and the right to write in its ward', async () => {
  const assessment = await site.make.completed();
  const { organization_id } = await site.make.case({ resident_id: assessment.resident_id });
  expect(badFields(await site.admin.post(`/v2/assessment/${assessment.id}/withdraw`))).toEqual(['reason']);
  expect((await withdraw(assessment, await site.make.signedIn(['nurse', organization_id]))).status).toBe(403);
  expect((await withdraw(await site.make.assessment())).status).toBe(409);
  await withdraw(assessment);
  expect((await site.admin.get(`/v2/resident/${assessment.resident_id}/cases/assessment?latest=1`)).status).toBe(404);
});

it('is what a correction into another case is told to use', async () => {
  const [assessment, other] = [await site.make.completed(), await site.make.case()];
  const correct = (body) =>
    site.admin.post(`/v2/assessment/${assessment.id}/correct`, { reason: 'Wrong resident', ...body });
  const refused = await correct({ case_id: other.id, resident_id: other.resident_id, instrument: 'care-core' });
  expect([badFields(refused), refused.body.detail]).toEqual([
    ['case_id', 'instrument', 'resident_id'],
    expect.stringContaining('/withdraw'),
  ]);
  expect((await correct(assessment)).status).toBe(201);
});
