import { badFields, ids, statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { instrumentBody, WHOLE_FORM } from '../support/factories.js';

const site = useDeployment();
const day = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
const indicatorsOf = ({ id }, query = '') => site.admin.read(`/v2/organization/${id}/indicators${query}`);

describe('a correction', () => {
  it('is a draft with a reason, which supersedes the old one only when completed', async () => {
    const old = await site.make.completed();
    const path = `/v2/assessment/${old.id}`;
    expect(badFields(await site.admin.post(`${path}/correct`, {}))).toEqual(['reason']);
    const client = await site.make.scoped('assessment:read assessment:write');
    const draft = await client.must('POST', `${path}/correct`, { reason: 'Knew the year', answers: { C0300A: '3' } });
    expect(draft).toMatchObject({
      ...{ status: 'draft', corrects: old.id, correction_reason: 'Knew the year', scales: { bims: { value: 10 } } },
      answer_sources: { C0300A: { source: 'client' }, C0200: { ...old.answer_sources.C0200, source: 'user' } },
    });
    expect(await site.admin.read(path)).toMatchObject({
      superseded_by: null,
      _links: { correction: draft._links.self },
    });

    await site.admin.must('POST', draft._links.complete.href);
    const { answers, scales, completed_at } = old;
    expect(await site.admin.read(path)).toMatchObject({ answers, scales, completed_at, superseded_by: draft.id });
    expect((await site.admin.post(`${path}/correct`, { reason: 'Again' })).body.detail).toContain(draft.id);
  });

  it('is open once at a time, can be abandoned, and is not for a draft', async () => {
    const correct = ({ id }) => site.admin.post(`/v2/assessment/${id}/correct`, { reason: 'Mistyped' });
    const old = await site.make.completed();
    const attempts = await times(4, () => correct(old));
    expect(statuses(attempts)).toEqual([201, 409, 409, 409]);
    const { body: draft } = attempts.find(({ status }) => status === 201);
    expect((await correct(draft)).status).toBe(409);
    await site.admin.must('DELETE', `/v2/assessment/${draft.id}`);
    expect((await correct(old)).status).toBe(201);
  });
});

it("gives a resident's scores by date, with their change, across cases and corrections", async () => {
  const stay = await site.make.case();
  const assess = (reference_date, more, { id } = stay) =>
    site.make.completed({ case_id: id, reference_date, answers: { ...WHOLE_FORM, ...more } });
  await assess('2026-06-01', { C0200: '0' }, await site.make.case({ resident_id: stay.resident_id }));
  const first = await site.make.corrected(await assess('2026-02-01'), { answers: { C0200: '3' } });
  await site.make.completed({ case_id: stay.id, reference_date: '2026-04-01', answers: { B0100: '1' } });
  await site.make.assessment({ case_id: stay.id, answers: WHOLE_FORM });

  const { scales } = await site.admin.read(`/v2/resident/${stay.resident_id}/scales`);
  expect(Object.keys(scales)).toEqual(['bims', 'phq9', 'cfs']);
  expect(scales.bims.points).toMatchObject([
    { assessment_id: first.id, value: 10, change: null, trend: null },
    { value: null, reason: 'The interview was skipped.' },
    { value: 7, change: -3, trend: 'worse', band: 'severely impaired' },
  ]);
  expect(scales.cfs.points.map(({ trend }) => trend)).toEqual([null, 'worse', 'better']);
});

it('describes the scales, with what is unconfirmed about them', async () => {
  expect(await site.admin.read('/v2/scales')).toHaveLength(17);
  expect((await site.admin.read('/v2/scale/phq9_ov')).unconfirmed[0]).toContain('10/8');
});

describe('indicators', () => {
  it('count what is due and overdue in a subtree, and list it', async () => {
    const home = await site.make.organization();
    const ward = await site.make.organization({ parent_id: home.id });
    await times(20, () => site.make.organization({ parent_id: home.id }));
    const admit = (start, end) =>
      site.make.case({
        organization_id: ward.id,
        start_date: day(start),
        end_date: end === undefined ? null : day(end),
      });
    const assessed = async (ago) => {
      const stay = await admit(-300);
      await site.make.completed({ case_id: stay.id, reference_date: day(-ago) });
      return stay;
    };
    const expected = [await assessed(100), await admit(-14), await admit(-13, 0), await assessed(78)];
    await Promise.all([assessed(77), admit(-30, -1), admit(-2, 3), site.make.case()]);
    await site.make.careCore(await admit(-300), day(-150));
    await site.make.assessment({ case_id: expected[0].id, reference_date: day(0) });
    const nightRound = await site.admin.must('POST', '/v2/instrument', instrumentBody({ reassess_days: null }));
    await site.make.completed({
      case_id: expected[0].id,
      instrument: nightRound.id,
      reference_date: day(0),
      answers: { Q1: '1' },
    });

    expect(await indicatorsOf(home)).toMatchObject({
      cases: 7,
      assessed: 4,
      assessments: { overdue: 2, due: 2 },
      scales: { bims: { count: 3 } },
    });
    expect((await indicatorsOf(ward, '?within_days=32')).assessments).toEqual({ overdue: 2, due: 4, due_by: day(32) });
    const due = await site.admin.allPages(`/v2/organization/${home.id}/due-cases?limit=1`);
    expect([ids(due), due.map(({ due_date }) => due_date)]).toEqual([ids(expected), [-8, -1, 0, 14].map(day)]);
    expect(await site.admin.allPages(`/v2/organization/${ward.id}/due-cases?limit=3`)).toEqual(due);
    expect(
      (await site.eventOf(await site.admin.get(`/v2/organization/${home.id}/due-cases`))).resident_ids,
    ).toHaveLength(4);
  });

  it('equal a plain count of the latest scores after concurrent completions, corrections, moves and discharges', async () => {
    const [ward, other] = await times(2, () => site.make.organization());
    const latest = await times(12, async (n) => {
      const stay = await site.make.case({ organization_id: ward.id });
      const newest = await site.make.careCore(stay, '2026-03-01', { anger: String(n % 3), weight: String(50 + n) });
      await site.make.careCore(stay, '2026-02-01', { crying: '2', fears: '2' });
      const change = [{ organization_id: other.id }, { end_date: '2026-04-01' }, { end_date: '2999-01-01' }][n];
      if (change) await site.admin.must('PUT', `/v2/case/${stay.id}`, change);
      return n % 4 === 3 ? site.make.corrected(newest, { answers: { anger: '2', fears: '1' } }) : newest;
    });
    await site.admin.must('DELETE', `/v2/case/${(await site.make.case({ organization_id: ward.id })).id}`);

    const { cases, scales } = await indicatorsOf(ward);
    const values = latest
      .slice(2)
      .map(({ scales }) => scales.drs.value)
      .sort();
    expect(values).toEqual([0, 0, 1, 1, 2, 2, 2, 3, 3, 3]);
    expect([cases, scales.drs]).toMatchObject([
      10,
      { count: 10, mean: 1.7, min: 0, lower_quartile: 1, median: 2, upper_quartile: 3, max: 3 },
    ]);
    expect(scales.drs.bands.map(({ count }) => count)).toEqual([7, 3]);
    // 52 and 53 kg at 170 cm are under 18.5, and 54 kg is over it.
    expect(scales.bmi.bands.map(({ count }) => count)).toEqual([2, 8, 0, 0]);
    expect((await indicatorsOf(other)).scales.drs.values).toEqual([{ value: 0, count: 1 }]);

    await site.admin.must('PUT', `/v2/organization/${other.id}`, { parent_id: ward.id });
    expect((await indicatorsOf(ward)).cases).toBe(11);
  });

  it("are only for the caller's own subtrees, as a resident's scores are", async () => {
    const home = await site.make.organization();
    const ward = await site.make.organization({ parent_id: home.id });
    const nurse = await site.make.signedIn(['nurse', ward.id]);
    const { resident_id } = await site.make.case({ organization_id: home.id });
    const paths = [ward, home].flatMap(({ id }) => [`organization/${id}/indicators`, `organization/${id}/due-cases`]);
    const answers = await Promise.all(
      [...paths, `resident/${resident_id}/scales`].map((path) => nurse.get(`/v2/${path}`)),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 404, 404, 404]);
  });
});
