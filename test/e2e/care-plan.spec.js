import { badFields, ids, statuses } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { MISSING_ID, WHOLE_FORM } from '../support/factories.js';
import { fhirOf, observation } from '../support/fhir.js';

const site = useDeployment();
const pathOf = ({ id }) => `/v2/care-plan/${id}`;
const goal = (flag, target, more) => ({ flag, description: `Less trouble with ${flag}`, target, ...more });
const plan = (assessment, ...goals) =>
  site.admin.must('POST', '/v2/care-plan', { assessment_id: assessment.id, goals });
const outcomesOf = async (made) =>
  (await site.admin.read(pathOf(made))).goals.map(({ evaluation }) => evaluation?.outcome);

const TROUBLED = {
  anger: '2',
  crying: '2',
  fears: '2',
  hygiene: '3',
  verbal_abuse: '1',
  pain_frequency: '1',
  pain_intensity: '3',
  fall: '1',
};

it('evaluates each goal against the next completed assessment, and no later one', async () => {
  const stay = await site.make.case();
  await site.make.careCore(stay, '2026-01-10');
  const baseline = await site.make.careCore(stay, '2026-02-01', TROUBLED);
  const made = await plan(
    baseline,
    goal('mood', { scale: 'drs', value: 2 }, { interventions: [{ description: 'Choir', owner: 'Activities team' }] }),
    goal('mood', { scale: 'drs', value: 0 }),
    goal('adl', { scale: 'adl_hierarchy', value: 1 }),
    goal('behaviour', { scale: 'abs', value: 0 }),
    goal('nutrition', { scale: 'bmi', value: 24, comparator: 'at_least' }),
    goal('pain'),
    goal('falls'),
  );
  expect(made.goals[0]).toMatchObject({
    target: { comparator: 'at_most' },
    baseline: { value: 6, flag_raised: true },
    interventions: [{ owner: 'Activities team', status: 'in-progress' }],
  });
  await site.make.assessment({ case_id: stay.id, instrument: 'care-core', reference_date: '2026-03-01' });
  expect(await outcomesOf(made)).toEqual(Array(7).fill(undefined));

  const next = await site.make.careCore(stay, '2026-05-01', {
    crying: '2',
    hygiene: '3',
    verbal_abuse: '2',
    weight: '68',
    fall: '1',
  });
  await site.make.careCore(stay, '2026-08-01');
  expect(await outcomesOf(made)).toEqual(['met', 'improved', 'unchanged', 'worsened', 'improved', 'met', 'not_met']);
  expect((await site.admin.read(pathOf(made))).goals[0].evaluation).toEqual({
    ...{ assessment_id: next.id, reference_date: '2026-05-01' },
    ...{ value: 2, change: -4, flag_raised: false, outcome: 'met' },
  });
});

it('waits for an assessment that looked, and follows corrections of either end', async () => {
  const stay = await site.make.case();
  const assess = (reference_date, more) =>
    site.make.completed({ case_id: stay.id, reference_date, answers: { ...WHOLE_FORM, ...more } });
  const baseline = await assess('2026-02-01', { J1800: '1', J1900A: '1', J1900B: '0', J1900C: '0' });
  const made = await plan(baseline, goal('falls'), goal('cognition', { scale: 'bims', value: 10 }));
  const next = await assess('2026-03-01');
  await assess('2026-04-01', { J1800: '-' });
  expect(await outcomesOf(made)).toEqual([undefined, 'unchanged']);
  await assess('2026-05-01', { J1800: '0' });
  await site.make.corrected(baseline, { answers: { C0200: '0' } });
  expect(await outcomesOf(made)).toEqual(['met', 'improved']);
  await site.make.corrected(next, { answers: { C0200: '3' } });
  expect(await outcomesOf(made)).toEqual(['met', 'met']);
});

it('looks at the 20 assessments after the baseline, whatever else was completed on its day', async () => {
  const stay = await site.make.case();
  await site.make.careCore(stay, '2026-02-01');
  const baseline = await site.make.careCore(stay, '2026-02-01', TROUBLED);
  const made = await plan(baseline, goal('falls'), goal('mood', { scale: 'drs', value: 0 }));
  for (let count = 1; count < 20; count++) await site.make.careCore(stay, '2026-02-01', { fall: '-', crying: '-' });
  await site.make.careCore(stay, '2026-03-01', { crying: '-' });
  await site.make.careCore(stay, '2026-04-01');
  expect(await outcomesOf(made)).toEqual(['met', undefined]);
});

it('names each fault, and needs a completed assessment', async () => {
  const { id: assessment_id } = await site.make.completed();
  const goals = [
    goal('sleep'),
    goal('mood', { scale: 'drs', value: 1 }),
    goal('mood', { scale: 'phq9', value: 28 }),
    goal('nutrition', { scale: 'bmi', value: 20 }),
  ];
  const post = (body) => site.admin.post('/v2/care-plan', { assessment_id, goals: [goal('mood')], ...body });
  expect(badFields(await post({ goals }))).toEqual([
    'goals[0].flag',
    'goals[1].target.scale',
    'goals[2].target.value',
    'goals[3].target.comparator',
  ]);
  expect(
    badFields(await post({ goals: [goal('mood', undefined, { interventions: [{ description: 'Walk' }] })] })),
  ).toEqual(['goals[0].interventions[0].owner']);
  expect(
    statuses([
      await post({ assessment_id: MISSING_ID }),
      await post({ assessment_id: (await site.make.assessment()).id }),
    ]),
  ).toEqual([400, 409]);
});

it('takes back what it gave, keeps the ids of kept goals, and deletes its twins with it', async () => {
  const fhir = fhirOf(site.admin);
  const assessment = await site.make.completed();
  const made = await plan(assessment, goal('mood'), goal('falls'));
  const [kept, dropped] = made.goals;
  expect((await site.admin.put(pathOf(made), made)).body).toEqual(made);
  expect(badFields(await site.admin.put(pathOf(made), { goals: [kept, kept] }))).toEqual(['goals[1].id']);
  expect((await site.admin.put(pathOf(made), { title: 'x' }, { 'if-match': '"9"' })).status).toBe(412);

  const changed = await site.admin.must('PUT', pathOf(made), { status: 'completed', goals: [goal('pain'), kept] });
  expect(await fhir.all(`Goal?patient=${made.resident_id}&lifecycle-status=completed`)).toHaveLength(2);
  expect([changed.goals[1].id, (await fhir.get(`Goal/${dropped.id}`)).status]).toEqual([kept.id, 410]);
  const copy = await site.admin.must('POST', '/v2/care-plan', made);
  expect(ids(await site.admin.allPages(`/v2/resident/${made.resident_id}/care-plans?limit=1`))).toEqual([
    copy.id,
    made.id,
  ]);

  const note = await fhir.create(observation({ basedOn: [{ reference: `CarePlan/${made.id}` }] }));
  expect((await site.admin.delete(pathOf(made))).body.dependents).toEqual([{ type: 'Observation', count: 1 }]);
  await fhir.must('DELETE', `Observation/${note.id}`);
  await site.admin.must('DELETE', pathOf(made));
  expect(
    statuses([
      await site.admin.get(pathOf(made)),
      await fhir.get(`CarePlan/${made.id}`),
      await fhir.get(`Goal/${kept.id}`),
    ]),
  ).toEqual([404, 410, 410]);
});

it('is limited to the organization on both faces, and audited under the resident', async () => {
  const stay = await site.make.case();
  const assessment = await site.make.completed({ case_id: stay.id });
  const nurse = await site.make.signedIn(['nurse', stay.organization_id]);
  const outsider = await site.make.signedIn(['nurse', (await site.make.organization()).id]);
  const body = { assessment_id: assessment.id, goals: [goal('mood')] };
  const made = await nurse.post('/v2/care-plan', body);
  expect(await site.eventOf(made)).toMatchObject({ resource_type: 'care-plan', resident_ids: [stay.resident_id] });

  const reads = [
    pathOf(made.body),
    `/v2/resident/${stay.resident_id}/care-plans`,
    `/fhir/CarePlan/${made.body.id}`,
    `/fhir/Goal/${made.body.goals[0].id}`,
  ];
  const tried = async (api) => statuses(await Promise.all(reads.map((path) => api.get(path))));
  expect([await tried(nurse), await tried(outsider)]).toEqual([Array(4).fill(200), Array(4).fill(404)]);
  expect(await tried(await site.make.signedIn((await site.make.role(['record:read'])).id))).toEqual(Array(4).fill(403));
  expect(statuses([await outsider.post('/v2/care-plan', body), await outsider.delete(pathOf(made.body))])).toEqual([
    400, 404,
  ]);
});
