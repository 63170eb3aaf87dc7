import { badFields, ids, statuses, times } from '../support/api.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { MISSING_ID, WHOLE_FORM } from '../support/factories.js';
import { fhirOf, observation } from '../support/fhir.js';

const site = useDeployment();
let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

const GOALS = [{ flag: 'cognition', description: 'Remembers more' }];
const day = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
const read = (type, { id }) => site.admin.read(`/v2/${type}/${id}`);
const act = ({ id }, action, body, api = site.admin) => api.post(`/v2/case/${id}/${action}`, body);
const casesOf = async ({ resident_id }) => (await site.admin.read(`/v2/resident/${resident_id}/cases`)).cases;
const periodsOf = async (stay) =>
  (await casesOf(stay)).map(({ organization_id, start_date, end_date, end_reason }) => [
    organization_id,
    start_date,
    end_date,
    end_reason,
  ]);
const change = ({ resident_id }, body) => site.admin.put(`/v2/resident/${resident_id}`, body);

/** A resident who came 100 days ago and was assessed 30 days ago, and so is due in 62, in a home of two wards. */
async function settled() {
  const home = await site.make.organization();
  const [east, west] = ids(await times(2, () => site.make.organization({ parent_id: home.id })));
  const stay = await site.make.case({ organization_id: east, start_date: day(-100) });
  const assessment = await site.make.completed({ case_id: stay.id, reference_date: day(-30) });
  const plan = await site.admin.must('POST', '/v2/care-plan', { assessment_id: assessment.id, goals: GOALS });
  async function standing(id = home.id) {
    const { cases, assessed, assessments } = await site.admin.read(`/v2/organization/${id}/indicators`);
    const due = await site.admin.read(`/v2/organization/${id}/due-cases?within_days=90`);
    return [cases, assessed, assessments.overdue, ...due.map(({ due_date }) => due_date)];
  }
  return { east, west, stay, assessment, plan, standing };
}
const ON_SCHEDULE = [1, 1, 0, day(62)];

describe('leave', () => {
  it('keeps the case and its schedule, takes a repeat as no change, and can be corrected', async () => {
    const { stay, standing } = await settled();
    const [away] = await times(2, () => act(stay, 'leave', { date: day(-20) }));
    expect([away.body.version, away.body.leaves, (await fhir.read(`EpisodeOfCare/${stay.id}`)).status]).toEqual([
      2,
      [{ start_date: day(-20), end_date: null }],
      'onhold',
    ]);
    const refused = [
      await act(stay, 'leave', { date: day(-19) }),
      await act(stay, 'return', { date: day(-21) }),
      await act(stay, 'return', { date: day(-17), end_date: day(-17) }),
    ];
    expect(refused.map(({ status }) => status)).toEqual([409, 409, 400]);
    const [back] = await times(2, () => act(stay, 'return', { date: day(-17) }));
    expect([back.body.version, back.body.leaves, await standing()]).toEqual([
      3,
      [{ start_date: day(-20), end_date: day(-17) }],
      ON_SCHEDULE,
    ]);
    expect([
      (await act(stay, 'return', { date: day(-5) })).status,
      (await act(stay, 'leave', { date: day(-101) })).status,
      (await act(stay, 'leave', { date: day(9) })).status,
    ]).toEqual([409, 409, 409]);

    const put = (leaves) => site.admin.put(`/v2/case/${stay.id}`, { leaves });
    expect(badFields(await put([{ start_date: day(-9) }, { start_date: day(-5), end_date: day(-4) }]))).toEqual([
      'leaves.1',
    ]);
    expect([(await put([])).body.leaves, (await fhir.read(`EpisodeOfCare/${stay.id}`)).status]).toEqual([[], 'active']);
  });

  it('that was recorded as a discharge keeps the schedule if the next case says so', async () => {
    const { stay, east, plan, standing } = await settled();
    const next = {
      resident_id: stay.resident_id,
      organization_id: east,
      start_date: day(-17),
      previous_case_id: stay.id,
    };
    expect((await site.admin.must('PUT', `/v2/case/${stay.id}`, { end_date: day(-20) })).end_reason).toBe('discharged');
    expect(
      badFields(await site.admin.post('/v2/case', { ...next, previous_case_id: (await site.make.case()).id })),
    ).toEqual(['previous_case_id']);
    const { id } = await site.make.case(next);
    expect([await standing(), (await read('care-plan', plan)).case_id]).toEqual([ON_SCHEDULE, id]);
    await site.admin.must('DELETE', `/v2/case/${id}`);
    expect((await read('care-plan', plan)).case_id).toBe(stay.id);
  });
});

describe('a transfer', () => {
  it('ends one case and opens the next, with the schedule, the plan, the leave and later assessments, and can be undone', async () => {
    const { stay, east, west, plan, assessment, standing } = await settled();
    const draft = await site.make.assessment({ case_id: stay.id, reference_date: day(30) });
    const before = (await act(stay, 'leave', { date: day(-3) })).body;
    const answers = await times(3, () => act(stay, 'transfer', { organization_id: west, date: day(0) }));
    const next = answers[0].body;
    expect([statuses(answers), await periodsOf(stay)]).toEqual([
      [200, 200, 201],
      [
        [east, day(-100), day(0), 'transferred'],
        [west, day(0), null, null],
      ],
    ]);
    expect([await standing(), await standing(east), next.leaves]).toEqual([
      ON_SCHEDULE,
      [0, 0, 0],
      [{ start_date: day(0), end_date: null }],
    ]);
    const homes = async () =>
      [await read('care-plan', plan), await read('assessment', draft), await read('assessment', assessment)].map(
        ({ case_id }) => case_id,
      );
    expect(await homes()).toEqual([next.id, next.id, stay.id]);
    expect((await site.admin.put(`/v2/case/${stay.id}`, { end_date: null })).body.detail).toContain('/transfer/undo');

    const extension = [
      {
        url: 'http://hl7.org/fhir/StructureDefinition/workflow-episodeOfCare',
        valueReference: { reference: `EpisodeOfCare/${next.id}` },
      },
    ];
    const result = await fhir.create(observation({ subject: { reference: `Patient/${stay.resident_id}` }, extension }));
    const undone = await act(stay, 'transfer/undo', { reason: 'Wrong resident' });
    expect([await casesOf(stay), await homes(), await standing(east)]).toEqual([
      [{ ...before, version: 4, updated_at: expect.any(String) }],
      Array(3).fill(stay.id),
      ON_SCHEDULE,
    ]);
    for (const twin of [`Observation/${result.id}`, `QuestionnaireResponse/${draft.id}`])
      expect((await fhir.read(twin)).extension[0].valueReference.reference).toBe(`EpisodeOfCare/${stay.id}`);
    expect([
      (await site.eventOf(undone)).purpose,
      (await act(stay, 'transfer/undo', { reason: 'Again' })).status,
    ]).toEqual(['Wrong resident', 409]);
  });

  it('is moved to another day with the start of its new case', async () => {
    const { stay, east, west } = await settled();
    const next = (await act(stay, 'transfer', { organization_id: west, date: day(-5) })).body;
    const move = (offset) => site.admin.put(`/v2/case/${next.id}`, { start_date: day(offset) });
    expect([
      (await move(-40)).status,
      (await site.admin.put(`/v2/case/${stay.id}`, { end_date: day(-9) })).status,
      (await move(-9)).status,
    ]).toEqual([409, 409, 200]);
    expect(await periodsOf(stay)).toEqual([
      [east, day(-100), day(-9), 'transferred'],
      [west, day(-9), null, null],
    ]);
  });

  it('keeps the first due date, and follows a withdrawal in the case before', async () => {
    const { stay, west, assessment, standing } = await settled();
    await act(stay, 'transfer', { organization_id: west, date: day(-1) });
    await site.admin.must('POST', `/v2/assessment/${assessment.id}/withdraw`, { reason: 'Wrong resident' });
    expect(await standing()).toEqual([1, 0, 1, day(-87)]);
  });

  it('is refused outside the case, in the future, to the same ward or to none, and of a case that has ended', async () => {
    const { stay, east, west } = await settled();
    const tried = [
      [west, -101],
      [west, 3],
      [east, -1],
      [MISSING_ID, -1],
    ];
    expect(
      (
        await Promise.all(
          tried.map(([organization_id, offset]) => act(stay, 'transfer', { organization_id, date: day(offset) })),
        )
      ).map(({ status }) => status),
    ).toEqual([409, 409, 400, 400]);
    await site.admin.must('PUT', `/v2/case/${stay.id}`, { end_date: day(-2) });
    expect([
      (await act(stay, 'transfer', { organization_id: west, date: day(-5) })).status,
      (await casesOf(stay)).length,
    ]).toEqual([409, 1]);
  });

  it('is offered by one ward, and made when the other accepts', async () => {
    const { stay, east, west, plan, standing } = await settled();
    const [giver, taker, other] = await Promise.all(
      [east, west, (await site.make.organization()).id].map((ward) => site.make.signedIn(['nurse', ward])),
    );
    expect((await fhirOf(giver).read(`Organization/${west}`)).id).toBe(west);
    const offer = () => act(stay, 'transfer', { organization_id: west, date: day(5) }, giver);
    expect(await offer()).toMatchObject({
      status: 202,
      body: { id: stay.id, end_date: null, transfer_offer: { organization_id: west } },
    });
    const manager = await site.make.signedIn(['administrator', west]);
    await eventually(async () =>
      expect((await manager.read('/v2/changes')).map(({ type }) => type)).toEqual(['case.transfer_offered']),
    );
    const [[offered], none] = [await taker.read('/v2/transfer-offers'), await other.read('/v2/transfer-offers')];
    expect([offered, none]).toEqual([
      expect.objectContaining({ id: stay.id, firstname: 'Test', from_organization_id: east }),
      [],
    ]);
    const refused = [
      await taker.get(`/v2/resident/${stay.resident_id}`),
      await act(stay, 'transfer/accept', {}, giver),
      await act(stay, 'transfer/accept', {}, other),
      await other.delete(offered._links.dismiss.href),
    ];
    expect(refused.map(({ status }) => status)).toEqual([404, 403, 404, 404]);

    await taker.must('DELETE', offered._links.dismiss.href);
    expect([await giver.read('/v2/transfer-offers'), (await taker.post(offered._links.accept.href)).status]).toEqual([
      [],
      404,
    ]);
    await offer();
    expect((await taker.post(offered._links.accept.href, { date: day(-50) })).status).toBe(409);
    expect(await taker.must('POST', offered._links.accept.href)).toMatchObject({
      organization_id: west,
      start_date: day(0),
      previous_case_id: stay.id,
    });
    expect([await standing(west), (await taker.put(`/v2/care-plan/${plan.id}`, { title: 'Ours' })).status]).toEqual([
      ON_SCHEDULE,
      200,
    ]);
    expect([
      await taker.read('/v2/transfer-offers'),
      (await act(stay, 'transfer/undo', { reason: 'Alone' }, giver)).status,
    ]).toEqual([[], 403]);
  });
});

describe('a death', () => {
  const doors = {
    "the resident's date": (stay, date) => change(stay, { deceased_date: date }),
    'the Patient': ({ resident_id }, date) =>
      fhir.patch(`Patient/${resident_id}`, [{ op: 'add', path: '/deceasedDateTime', value: `${date}T23:30:00-05:00` }]),
    "a case's end": ({ id }, end_date) => site.admin.put(`/v2/case/${id}`, { end_date, end_reason: 'deceased' }),
  };

  it.each(Object.entries(doors))(
    'given as %s ends cases and plans, and can be corrected and taken back',
    async (_, record) => {
      const { stay, east, west, plan, standing } = await settled();
      await site.make.case({
        resident_id: stay.resident_id,
        organization_id: west,
        start_date: day(10),
        end_date: day(20),
      });
      const draft = await site.make.assessment({ case_id: stay.id, reference_date: day(-1), answers: WHOLE_FORM });
      const before = [await periodsOf(stay), await standing()];
      expect((await record(stay, day(-5))).status).toBe(200);
      expect(await read('resident', { id: stay.resident_id })).toMatchObject({
        deceased: true,
        deceased_date: day(-5),
      });
      expect([await periodsOf(stay), await standing()]).toEqual([
        [
          [east, day(-100), day(-5), 'deceased'],
          [west, day(10), day(10), 'deceased'],
        ],
        [0, 0, 0],
      ]);
      expect([await read('care-plan', plan), await fhir.read(`CarePlan/${plan.id}`)]).toMatchObject([
        { status: 'revoked', end_reason: 'deceased' },
        { status: 'revoked' },
      ]);
      for (const answer of [
        await site.admin.post('/v2/case', {
          resident_id: stay.resident_id,
          organization_id: (await site.make.organization()).id,
          start_date: day(-4),
        }),
        await site.admin.post('/v2/assessment', { case_id: stay.id, instrument: 'mds3-core', reference_date: day(-4) }),
        await site.admin.post(`/v2/assessment/${draft.id}/complete`),
        await site.admin.put(`/v2/case/${stay.id}`, { end_date: null }),
        await site.admin.put(`/v2/care-plan/${plan.id}`, { status: 'active' }),
      ])
        expect([answer.status, answer.body.detail]).toEqual([409, expect.stringContaining('died')]);

      await change(stay, { deceased_date: day(-3) });
      expect((await periodsOf(stay))[0]).toEqual([east, day(-100), day(-3), 'deceased']);
      const sentBack = { ...(await read('resident', { id: stay.resident_id })), deceased: false };
      expect((await change(stay, sentBack)).body).toMatchObject({ deceased: false, deceased_date: null });
      expect([await periodsOf(stay), await standing(), (await read('care-plan', plan)).status]).toEqual([
        ...before,
        'active',
      ]);
      await site.admin.must('POST', `/v2/assessment/${draft.id}/complete`);
    },
  );

  it('with no date ends the case today, and invents none', async () => {
    const { stay, standing } = await settled();
    expect((await change(stay, { deceased: true })).body.deceased_date).toBeNull();
    expect([(await read('case', stay)).end_date, await standing()]).toEqual([day(0), [0, 0, 0]]);
  });

  it('is refused in the future, before the birth or a completed assessment, and without the right to record it', async () => {
    const { stay, standing } = await settled();
    for (const body of [
      { deceased_date: day(3) },
      { deceased_date: day(-5), birth_date: day(-4) },
      { deceased_date: day(-5), deceased: false },
    ])
      expect((await change(stay, body)).status).toBe(400);
    for (const record of Object.values(doors)) expect((await record(stay, day(-31))).status).toBe(409);
    const clerk = await site.make.scoped('case:write');
    expect([
      (await clerk.put(`/v2/case/${stay.id}`, { end_date: day(-1), end_reason: 'deceased' })).status,
      await standing(),
    ]).toEqual([403, ON_SCHEDULE]);
  });
});
