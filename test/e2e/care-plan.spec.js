import { badFields, ids, statuses } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { MISSING_ID } from '../support/factories.js';
import { fhirOf, observation } from '../support/fhir.js';

const site = useDeployment();
const pathOf = ({ id }) => `/v2/care-plan/${id}`;
const goal = (flag, target, more) => ({ flag, description: `Less trouble with ${flag}`, target, ...more });
const plan = (assessment, ...goals) =>
  site.admin.must('POST', '/v2/care-plan', { assessment_id: assessment.id, goals });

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
