import { useDeployment } from '../support/deployment.js';
import { BIMS_9 } from '../support/factories.js';
import { fhirOf, referenceOf } from '../support/fhir.js';
import { HEIGHT, outcomes, proposalFor, startDraft, WEIGHT } from '../support/prefill.js';

const site = useDeployment({ RAI_TIME_ZONE: 'Europe/Helsinki' });
const start = (fields) => startDraft(site, fields);
const [SELF_HARM, FELL, PAIN, EATING] = ['54652-3', '54853-7', '54833-9', '95019-6'];
const [YES, NO] = ['LA33-6', 'LA32-8'];
const [INDEPENDENT, PARTIAL_HELP, DEPENDENT] = ['LA27993-7', 'LA27996-0', 'LA27998-6'];
const PRELIMINARY = { status: 'preliminary' };

const ownForm = async (items, more) =>
  (await site.make.instrument({ sections: [{ id: 'A', title: 'A', items }], ...more })).id;

describe('an urgent item', () => {
  it('is never prefilled with a denial, and no later denial hides a disclosure', async () => {
    const { chart, prefill } = await start();
    const [denial] = await chart(SELF_HARM, { '2026-07-31': NO });
    await chart('54674-7', { '2026-07-31': 'LA10997-7' });
    const denied = await prefill();
    expect(denied.answers).toEqual({});
    expect(denied.proposals).toMatchObject([
      { item: 'D0150I1', code: '0', outcome: 'needs_confirmation' },
      { item: 'D0500I2', code: '0', outcome: 'needs_confirmation' },
    ]);

    await chart(SELF_HARM, { '2026-07-29': YES });
    const disclosed = await prefill();
    expect([disclosed.answers, disclosed.flags[0].id]).toEqual([{ D0150I1: '1' }, 'self_harm']);
    expect(proposalFor('D0150I1', disclosed).disagreeing).toEqual([
      { resource: referenceOf(denial), day: '2026-07-31', value: NO, code: '0' },
    ]);
  });

  it('is not even offered as denied after another assessment in its window has a disclosure', async () => {
    const stay = await site.make.case();
    await site.make.careCore(stay, '2026-07-18', { self_harm: '1' });
    const { chart, prefill } = await start({ case_id: stay.id });
    await chart(SELF_HARM, { '2026-07-20': NO });
    expect((await prefill()).proposals).toMatchObject([{ code: '0', outcome: 'needs_confirmation' }]);
    const { id } = await site.make.careCore(stay, '2026-07-27', { self_harm: '1' });
    expect((await prefill()).proposals).toMatchObject([
      { code: null, outcome: 'unusable', disagreeing: [{ resource: `QuestionnaireResponse/${id}` }] },
    ]);
  });

  it("is known in a customer's form by its flag or its code, and is not denied through a rule", async () => {
    const instrument = await ownForm(
      [
        { id: 'CALM', text: 'Calm?', type: 'boolean', loinc: '54597-0' },
        {
          id: 'CHOKED',
          text: 'Choked?',
          type: 'boolean',
          loinc: '54853-7',
          prefill: { from: 'observation', combine: 'latest' },
        },
        { id: 'HARM', text: 'Self-harm?', type: 'boolean', loinc: SELF_HARM },
      ],
      {
        rules: [{ when: [{ item: 'CALM', is: ['1'] }], items: ['CHOKED'], allow: ['0'] }],
        flags: [
          { id: 'choking', title: 'Choking', urgent: true, criteria: [{ when: [{ item: 'CHOKED', is: ['1'] }] }] },
        ],
      },
    );
    const { chart, prefill } = await start({ instrument });
    await chart('54597-0', { '2026-08-01': YES });
    for (const code of ['54853-7', SELF_HARM]) await chart(code, { '2026-08-01': NO });
    expect(outcomes(await prefill())).toEqual({
      CALM: 'in_conflict',
      CHOKED: 'needs_confirmation',
      HARM: 'needs_confirmation',
    });
    for (const code of ['54853-7', SELF_HARM]) await chart(code, { '2026-07-30': YES });
    expect((await prefill()).answers).toEqual({ CHOKED: '1', HARM: '1' });
  });
});

describe('readings that disagree', () => {
  it('give any fall, the worst pain, the latest interview and the usual performance', async () => {
    const { chart, prefill } = await start();
    await chart(FELL, { '2026-07-29': YES, '2026-07-31': NO });
    const [worst, milder] = await chart(PAIN, { '2026-07-29': 9, '2026-07-30': 2, '2026-07-31': 99 });
    await chart('52731-7', { '2026-07-29': 'LA6306-0', '2026-07-31': 'LA6395-3' });
    await chart(EATING, { '2026-07-30': PARTIAL_HELP, '2026-07-31': PARTIAL_HELP, '2026-08-01': DEPENDENT });
    await chart('95018-8', { '2026-07-30': DEPENDENT, '2026-07-31': INDEPENDENT, '2026-08-01': 'LA27999-4' });
    const filled = await prefill();
    expect(filled.answers).toEqual({ J1800: '1', J0600A: '9', C0200: '3', GG0130A5: '03', GG0130B5: '01' });
    expect(proposalFor('J0600A', filled)).toMatchObject({
      resources: [referenceOf(worst)],
      disagreeing: [{ resource: referenceOf(milder), code: '2' }, { code: '99' }],
    });
  });

  it.each([
    ['58214-8', '55126-7', 1, 'M0210', 'M0300D1'],
    [FELL, '54857-8', 1, 'J1800', 'J1900C'],
    ['54829-7', PAIN, 3, 'J0300', 'J0600A'],
    ['54640-8', '54641-6', 2, 'D0150C1', 'D0150C2'],
  ])('let no "No" to %s push out a finding of %s', async (gateCode, code, value, gate, item) => {
    const { chart, prefill } = await start();
    await chart(gateCode, { '2026-07-29': NO });
    const [finding] = await chart(code, { '2026-07-31': value }, PRELIMINARY);
    expect(outcomes(await prefill())).toEqual({ [gate]: 'in_conflict', [item]: 'needs_confirmation' });
    await fhirOf(site.admin).store({ ...finding, status: 'final' });
    expect((await prefill()).answers).toEqual({ [item]: String(value) });
  });

  it('give no "No" beside a preliminary "Yes" or a value that cannot be read', async () => {
    const { chart, record, prefill } = await start();
    for (const code of [FELL, '58214-8']) await chart(code, { '2026-08-01': NO });
    await chart(FELL, { '2026-07-30': YES }, PRELIMINARY);
    await record('58214-8', '2026-07-30', { valueString: 'Sacrum, 3 cm' });
    expect((await prefill()).proposals).toMatchObject([
      { item: 'J1800', code: '1', outcome: 'needs_confirmation' },
      { item: 'M0210', code: '0', outcome: 'needs_confirmation', disagreeing: [{ value: 'Sacrum, 3 cm', code: null }] },
    ]);
  });

  it("go by a customer's rule or flags, and are otherwise left to a person", async () => {
    const scale = { text: 'Pain', min: 0, max: 10 };
    const instrument = await ownForm(
      [
        { id: 'SILENT', ...scale, loinc: PAIN },
        { id: 'FLAGGED', ...scale, other_loinc: [PAIN] },
        { id: 'LATEST', ...scale, other_loinc: [PAIN], prefill: { from: 'observation', combine: 'latest' } },
        {
          id: 'LOWEST',
          ...scale,
          other_loinc: [PAIN],
          prefill: { from: 'observation', combine: 'worst', gravest: 'first' },
        },
      ],
      { flags: [{ id: 'pain', title: 'Pain', criteria: [{ when: [{ item: 'FLAGGED', at_least: 8 }] }] }] },
    );
    const { chart, prefill } = await start({ instrument });
    await chart(PAIN, { '2026-07-29': 1, '2026-07-30': 6, '2026-07-31': 2 });
    const filled = await prefill();
    expect(filled.answers).toEqual({ FLAGGED: '6', LATEST: '2', LOWEST: '1' });
    expect(proposalFor('SILENT', filled)).toMatchObject({ code: '6', outcome: 'needs_confirmation' });
  });
});

describe('a window', () => {
  it('reaches back to the last assessment for falls, also across a transfer, and not to an old "No"', async () => {
    const first = await site.make.case();
    const { id: organization_id } = await site.make.organization();
    const earlier = await site.make.completed({ case_id: first.id, reference_date: '2026-05-01' });
    const next = await site.admin.must('POST', `/v2/case/${first.id}/transfer`, {
      organization_id,
      date: '2026-07-01',
    });
    const { chart, prefill } = await start({ case_id: next.id });
    await chart(FELL, { '2026-05-01': YES, '2026-05-20': NO });
    expect((await prefill()).proposals).toMatchObject([{ item: 'J1800', code: '0', outcome: 'needs_confirmation' }]);
    await chart(FELL, { '2026-05-02': YES });
    expect((await prefill()).answers).toEqual({ J1800: '1' });

    // A correction looks back as far as what it corrects did.
    await chart('54855-2', { '2026-01-01': 1 });
    const { id } = await site.admin.must('POST', `/v2/assessment/${earlier.id}/correct`, {
      reason: 'Test',
      reference_date: '2026-05-05',
    });
    expect((await site.admin.must('POST', `/v2/assessment/${id}/prefill`)).answers.J1900A).toBe('1');
  });

  it("is the stay's first three days for the admission column, which only the first assessment gets unasked", async () => {
    const stay = await site.make.case({ start_date: '2026-07-20' });
    const { chart, prefill, answer } = await start({ case_id: stay.id });
    await chart(EATING, { '2026-07-19': INDEPENDENT, '2026-07-22': DEPENDENT, '2026-07-23': INDEPENDENT });
    await chart(EATING, { '2026-08-01': PARTIAL_HELP });
    const filled = await prefill();
    expect([filled.answers, proposalFor('GG0130A1', filled).disagreeing]).toEqual([{ GG0130A1: '01' }, []]);
    expect(proposalFor('GG0130A5', filled)).toMatchObject({ code: '03', outcome: 'needs_confirmation' });

    await site.make.completed({ case_id: stay.id, reference_date: '2026-07-25' });
    expect((await prefill()).answers).toEqual({ GG0130A5: '03' });
    await answer({ GG0130B1: '06', GG0130B3: '06' });
    expect((await prefill()).answers).toMatchObject({ GG0130A1: '01', GG0130A3: '03' });
  });
});

it('ticks the boxes of a list that the record names, and reads J0410 by meaning', async () => {
  const { chart, prefill } = await start();
  await chart('86583-2', { '2026-08-01': 'LA9998-1' });
  await chart('54830-5', { '2026-08-01': 'LA11055-3' });
  const { answers, proposals } = await prefill();
  expect([answers, proposals.length]).toEqual([{ C0900B: '1', J0410: '4' }, 2]);
});

describe('a doubtful measurement', () => {
  it('gives way to a final one if it is preliminary, and cannot be passed over for "no loss"', async () => {
    const { measure, prefill } = await start({ instrument: 'care-core' });
    const preliminary = await measure(WEIGHT, '2026-08-01', 63, 'kg', PRELIMINARY);
    expect(outcomes(await prefill())).toEqual({ weight: 'needs_confirmation' });
    for (const day of ['2026-07-01', '2026-07-30']) await measure(WEIGHT, day, 70, 'kg');
    const filled = await prefill();
    expect([filled.answers, outcomes(filled).weight_loss]).toEqual([{ weight: '70' }, 'needs_confirmation']);
    expect(proposalFor('weight', filled).disagreeing).toMatchObject([{ resource: referenceOf(preliminary) }]);
  });

  it.each([
    [WEIGHT, 'K0200B', '229', [112, '[lb_av]'], [104, 'kg']],
    [WEIGHT, 'K0200B', '104', [104, 'kg'], [104, '[lb_av]']],
    [WEIGHT, 'K0200B', '3', [1.5, 'kg']],
    [WEIGHT, 'K0200B', '882', [400, 'kg']],
    [HEIGHT, 'K0200A', '26', [65, 'cm']],
    [HEIGHT, 'K0200A', '53', [170, 'cm'], [135, 'cm']],
  ])('of %s is proposed for %s as %s, and not applied', async (code, item, proposed, ...values) => {
    const { measure, prefill, answer } = await start();
    for (const [index, value] of values.entries()) await measure(code, `2026-07-2${index}`, ...value);
    const filled = await prefill();
    expect([filled.answers, filled.flags]).toEqual([{}, []]);
    expect(proposalFor(item, filled)).toMatchObject({ code: proposed, outcome: 'needs_confirmation' });
    await answer({ [item]: proposed });
    expect(outcomes(await prefill())[item]).toBe('already_answered');
  });

  it('among sound ones spoils neither the weight nor its loss', async () => {
    const { measure, prefill } = await start({ instrument: 'care-core' });
    for (const [day, kilos] of Object.entries({ '06-25': 51, '07-02': 112, '07-20': 52, '08-01': 51 }))
      await measure(WEIGHT, `2026-${day}`, kilos, 'kg');
    expect((await prefill()).answers.weight).toBe('51');
    expect((await prefill()).answers.weight_loss).not.toBe('1');
  });
});

describe('a prefilled answer', () => {
  async function weighed() {
    const form = await start({ answers: { ...(await site.make.completed()).answers, K0300: '0' } });
    await form.measure(HEIGHT, '2026-03-01', 170, 'cm');
    const weight = await form.measure(WEIGHT, '2026-07-30', 68, 'kg');
    expect((await form.prefill()).answers).toMatchObject({ ...BIMS_9, K0200A: '67', K0200B: '150' });
    return { ...form, weight };
  }

  it('is withdrawn when the date moves its source out of the window, in a correction too', async () => {
    const reference_date = '2026-11-09';
    const { draft } = await weighed();
    const moved = await site.admin.must('PUT', `/v2/assessment/${draft.id}`, { reference_date });
    expect([moved.answers.K0200A, moved.withdrawn, moved.missing]).toEqual(['67', ['K0200B'], ['K0200B']]);

    const { id } = (await (await weighed()).complete()).body;
    const correction = await site.admin.must('POST', `/v2/assessment/${id}/correct`, {
      reason: 'Test',
      reference_date,
    });
    expect([correction.withdrawn, correction.missing]).toEqual([['K0200B'], ['K0200B']]);
  });

  it.each([
    ['entered in error', ({ weight }) => fhirOf(site.admin).store({ ...weight, status: 'entered-in-error' })],
    ['deleted', ({ weight }) => site.admin.delete(`/fhir/${referenceOf(weight)}`)],
    ['followed by another', ({ measure }) => measure(WEIGHT, '2026-07-31', 64, 'kg')],
  ])('cannot be completed once its source is %s, until a person gives it', async (_, change) => {
    const form = await weighed();
    await change(form);
    expect(await form.complete()).toMatchObject({ status: 409, body: { errors: [{ field: 'answers.K0200B' }] } });
    await form.answer({ K0200B: '150' });
    expect((await form.complete()).status).toBe(200);
  });

  it('settles a goal only once a person has confirmed it', async () => {
    const stay = await site.make.case();
    const { answers } = await site.make.completed();
    const fell = { J1800: '1', J1900A: '0', J1900B: '0', J1900C: '1' };
    const baseline = await site.make.completed({ case_id: stay.id, answers: { ...answers, ...fell } });
    const goals = [{ flag: 'falls', description: 'No more falls' }];
    const plan = await site.admin.must('POST', '/v2/care-plan', { assessment_id: baseline.id, goals });
    const outcome = async () => (await site.admin.read(`/v2/care-plan/${plan.id}`)).goals[0].evaluation?.outcome;

    const { chart, prefill, complete } = await start({ case_id: stay.id, answers });
    await chart(FELL, { '2026-08-01': NO });
    await prefill();
    const completed = (await complete()).body;
    expect([completed.answers.J1800, await outcome()]).toEqual(['0', undefined]);
    const confirmed = await site.make.corrected(completed, { answers: { J1800: '0' } });
    expect(await outcome()).toBe('met');

    // This is how a goal that prefill had settled was stored. The migration that mends it is run again.
    await site.database.query(
      `UPDATE assessment SET answers = REPLACE(answers, '"J1800":{', '"J1800":{"prefilled":true,') WHERE id = '${confirmed.id}'`,
    );
    await site.database.query('DELETE FROM migration WHERE "timestamp" = 1797700002610');
    await site.start();
    expect(await outcome()).toBeUndefined();
  });
});

it('takes a time with an offset on its written day', async () => {
  const { measure, prefill } = await start();
  await measure(WEIGHT, '2026-08-01T19:30:00-05:00', 68, 'kg');
  await measure(HEIGHT, '2026-08-02T00:30:00+09:00', 170, 'cm');
  expect((await prefill()).answers).toEqual({ K0200B: '150' });
});

it('offers no denial of self-harm after a disclosure under another code, unless that is taken back', async () => {
  const { chart, prefill } = await start();
  await chart(SELF_HARM, { '2026-07-20': NO });
  await chart('44260-8', { '2026-07-18': 3, '2026-08-02': 3 });
  expect(outcomes(await prefill())).toEqual({ D0150I1: 'needs_confirmation' });
  const [disclosure] = await chart('44260-8', { '2026-07-27': 2 });
  expect((await prefill()).proposals).toMatchObject([
    { code: null, outcome: 'unusable', disagreeing: [{ resource: referenceOf(disclosure), day: '2026-07-27' }] },
  ]);
  await fhirOf(site.admin).store({ ...disclosure, status: 'entered-in-error' });
  expect(outcomes(await prefill())).toEqual({ D0150I1: 'needs_confirmation' });
});

it.each([
  [{}, 'no effective time'],
  [{ effectiveTiming: { event: ['2026-07-30'] } }, 'no effective time'],
  [{ effectiveDateTime: '2026' }, 'partly in the window'],
  [{ effectivePeriod: { start: '2026-07-30', end: '2026-08-09' } }, 'partly in the window'],
  [{ effectiveDateTime: '2026-07-30', focus: [{ display: 'Visitor' }] }, 'focus'],
])('says that it left out pain of 9 with %j, and applies no milder pain beside it', async (fields, reason) => {
  const { chart, prefill, record } = await start();
  const severe = await record(PAIN, undefined, { valueInteger: 9, ...fields });
  await record(PAIN, undefined, { valueInteger: 8, issued: '2026-07-01T08:00:00Z' });
  expect(await prefill()).toMatchObject({
    proposals: [],
    left_out: [{ item: 'J0600A', resource: referenceOf(severe), value: '9', reason: expect.stringContaining(reason) }],
  });
  await chart(PAIN, { '2026-07-31': 2 });
  const beside = await prefill();
  expect([beside.answers, outcomes(beside)]).toEqual([{}, { J0600A: 'needs_confirmation' }]);
});

it('doubts a weight in the wrong unit even when the mistake is made twice', async () => {
  const { measure, prefill } = await start({ instrument: 'care-core' });
  for (const day of ['2026-07-17', '2026-07-24']) await measure(WEIGHT, day, 112, '[lb_av]');
  for (const day of ['2026-07-30', '2026-07-31']) await measure(WEIGHT, day, 104, 'kg');
  expect(proposalFor('weight', await prefill())).toMatchObject({ code: '104', outcome: 'needs_confirmation' });
});
