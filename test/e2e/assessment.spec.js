import { badFields, ids, statuses, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { BIMS_9, instrumentBody, unique, WHOLE_FORM } from '../support/factories.js';

const site = useDeployment();
const pathOf = ({ id }) => `/v2/assessment/${id}`;

describe('a draft', () => {
  it('is scored live, with the reason where it cannot be', async () => {
    const { C0400C, ...most } = BIMS_9;
    const draft = await site.make.assessment({ answers: most });
    expect(draft).toMatchObject({ status: 'draft', answers: most, instrument_version: 2 });
    expect(draft.scales.bims).toMatchObject({ value: null, reason: 'Not answered yet: C0400C.' });

    const { body } = await site.admin.put(`${pathOf(draft)}/answers/C0400C`, { value: C0400C });
    expect(body.scales).toMatchObject({
      bims: { value: 9, band: 'moderately impaired', inputs: BIMS_9 },
      phq9: { value: null },
    });
  });

  it('sets, clears and keeps answers by PUT and PATCH alike', async () => {
    const draft = await site.make.assessment({ answers: { B0100: '0', B0700: '1' } });
    await site.admin.must('PUT', pathOf(draft), { ...draft, answers: { C0100: '1' } });
    await site.admin.must('PATCH', pathOf(draft), { answers: { B0700: null, C0200: '03', C0300A: 2 } });
    const { body } = await site.admin.put(`${pathOf(draft)}/answers/C0100`, { value: null });
    expect(body.answers).toEqual({ B0100: '0', C0200: '3', C0300A: '2' });
    expect((await site.admin.put(`${pathOf(draft)}/answers/C0200`, '3')).body.version).toBe(body.version);
  });

  it('names every bad answer, and stores none of that request', async () => {
    const draft = await site.make.assessment();
    const answer = await site.admin.put(pathOf(draft), {
      answers: { B0100: '0', C0200: '4', C0300A: true, C1310A: '0', C0300B: '' },
    });
    expect(badFields(answer)).toEqual(['answers.C0200', 'answers.C0300A', 'answers.C0300B', 'answers.C1310A']);
    expect(answer.body.errors[0].message).toContain('0, 1, 2, 3');
    expect(badFields(await site.admin.put(`${pathOf(draft)}/answers/constructor`, { value: '1' }))).toEqual([
      'answers.constructor',
    ]);
    expect((await site.admin.read(pathOf(draft))).answers).toEqual({});
  });

  it('keeps the answers of systems that write at once', async () => {
    const draft = await site.make.assessment();
    await Promise.all(
      Object.entries(WHOLE_FORM).map(([item, value], index) =>
        index % 2
          ? site.admin.must('PUT', `${pathOf(draft)}/answers/${item}`, { value })
          : site.admin.must('PATCH', pathOf(draft), { answers: { [item]: value } }),
      ),
    );
    expect((await site.admin.read(pathOf(draft))).answers).toEqual(WHOLE_FORM);
    expect((await site.admin.put(pathOf(draft), { answers: { B0700: '1' } }, { 'if-match': '"1"' })).status).toBe(412);
  });
});

describe('completing', () => {
  it('records who and when, and makes the assessment immutable', async () => {
    const draft = await site.make.assessment({ answers: WHOLE_FORM });
    const completed = await site.admin.must('POST', draft._links.complete.href);
    expect(completed).toMatchObject({
      status: 'completed',
      completed_at: expect.any(String),
      completed_by: { client_id: 'bootstrap', user_id: expect.any(String) },
      scales: { bims: { value: 9 }, phq9: { value: 1 } },
    });
    expect(Object.keys(completed._links)).toEqual([
      'self',
      'resident',
      'case',
      'instrument',
      'correct',
      'withdraw',
      'plan_care',
    ]);

    const path = pathOf(draft);
    const attempts = [
      await site.admin.put(path, { reference_date: '2026-02-02' }),
      await site.admin.patch(path, { answers: { C0200: '0' } }),
      await site.admin.put(`${path}/answers/C0200`, { value: '0' }),
      await site.admin.post(`${path}/complete`),
      await site.admin.delete(path),
    ];
    expect(statuses(attempts)).toEqual(Array(5).fill(409));
    expect(await site.admin.read(path)).toEqual(completed);
  });
});

describe("a resident's assessments", () => {
  it('has as its latest the one last created, in any case and whatever its date', async () => {
    const stay = await site.make.case();
    const path = `/v2/resident/${stay.resident_id}/cases/assessment`;
    expect((await site.admin.get(`${path}?latest=1`)).status).toBe(404);
    expect(await site.admin.read(path)).toEqual([]);

    const first = await site.make.assessment({ case_id: stay.id, reference_date: '2026-06-01' });
    const second = await site.make.assessment({
      case_id: (await site.make.case({ resident_id: stay.resident_id })).id,
    });
    await site.admin.must('PUT', pathOf(first), { answers: BIMS_9 });
    expect((await site.admin.read(`${path}?latest=1`)).id).toBe(second.id);
    expect(ids(await site.admin.allPages(`${path}?limit=1`))).toEqual([second.id, first.id]);
    await site.admin.must('DELETE', pathOf(second));
    expect(await site.admin.read(`${path}?latest=1`)).toMatchObject({ id: first.id, scales: { bims: { value: 9 } } });
  });
});

describe('instruments', () => {
  it('has mds3-core built in, without the CAM, and keeps its id from uploads', async () => {
    const core = await site.admin.read('/v2/instrument/mds3-core');
    const items = core.sections.flatMap(({ items }) => ids(items));
    expect(items).toEqual(expect.arrayContaining(['B0100', 'B0700', 'C0300A', 'C1000', 'D0150A1', 'D0500J2']));
    expect(items.filter((id) => id.startsWith('C1310'))).toEqual([]);
    expect((await site.admin.post('/v2/instrument', core)).status).toBe(409);
    expect((await site.admin.get('/v2/instrument/mds3-core?version=99')).status).toBe(404);
  });

  it('scores an uploaded copy with other item ids, with no change of code', async () => {
    const core = await site.admin.read('/v2/instrument/mds3-core');
    const renamed = (value) => JSON.parse(JSON.stringify(value).replaceAll('"C0', '"Cog'));
    const copy = await site.admin.must('POST', '/v2/instrument', { ...renamed(core), id: unique('copy-') });
    expect((await site.make.assessment({ instrument: copy.id, answers: renamed(BIMS_9) })).scales.bims.value).toBe(9);
  });

  it('adds a version only for a change, and leaves assessments on the version that they began with', async () => {
    const first = instrumentBody();
    expect(statuses(await times(3, () => site.admin.post('/v2/instrument', first)))).toEqual([200, 200, 201]);
    const old = await site.make.assessment({ instrument: first.id });
    const sections = [{ id: 'A', title: 'Only', items: [{ id: 'Q2', text: 'Hours slept', min: 0, max: 24 }] }];
    expect(await site.make.instrument({ id: first.id, sections })).toMatchObject({ version: 2 });

    expect((await site.admin.put(pathOf(old), { answers: { Q1: '1' } })).body.instrument_version).toBe(1);
    expect(await site.make.assessment({ instrument: first.id, answers: { Q2: '08' } })).toMatchObject({
      instrument_version: 2,
      answers: { Q2: '8' },
    });
    const listed = await site.admin.allPages('/v2/instruments?limit=1');
    expect(listed.filter(({ id }) => id === first.id)).toMatchObject([{ version: 2 }]);
    expect(ids(listed)).toContain('mds3-core');
    const restarted = await site.start();
    expect((await site.admin.read(`${restarted.url}/v2/instrument/${first.id}?version=1`)).sections).toEqual(
      first.sections,
    );
  });

  it('names the place of each fault in an upload', async () => {
    const rules = [{ when: [{ item: 'Q9', is: ['1'] }], items: ['Q1'], allow: ['7'] }];
    expect(badFields(await site.admin.post('/v2/instrument', instrumentBody({ rules })))).toEqual([
      'rules[0].items',
      'rules[0].when[0]',
    ]);
    const sections = [{ id: 'A', title: 'Only', items: [{ id: 'Q 1', text: 'x', codes: [{ code: '1' }] }] }];
    expect(badFields(await site.admin.post('/v2/instrument', instrumentBody({ sections })))).toEqual([
      'sections[0].items[0].codes[0].label',
      'sections[0].items[0].id',
    ]);
  });
});
