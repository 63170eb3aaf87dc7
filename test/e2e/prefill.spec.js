import { useDeployment } from '../support/deployment.js';
import { BIMS_9, instrumentBody } from '../support/factories.js';
import { concept, fhirOf, observation, referenceOf, UCUM } from '../support/fhir.js';

const site = useDeployment({ RAI_TIME_ZONE: 'Europe/Helsinki' });
const [WEIGHT, HEIGHT] = ['29463-7', '8302-2'];
const [SELF_HARM, FELL, PAIN, EATING] = ['54652-3', '54853-7', '54833-9', '95019-6'];
const [YES, NO] = ['LA33-6', 'LA32-8'];
const [INDEPENDENT, PARTIAL_HELP, DEPENDENT] = ['LA27993-7', 'LA27996-0', 'LA27998-6'];
const PRELIMINARY = { status: 'preliminary' };

/** A draft of 2026-08-01, and a way to add to its resident's record. */
async function start(fields) {
  const draft = await site.make.assessment({ reference_date: '2026-08-01', ...fields });
  const subject = { reference: `Patient/${draft.resident_id}` };
  const record = (code, effectiveDateTime, more) =>
    fhirOf(site.admin).create(observation({ code: concept(code), subject, effectiveDateTime, ...more }));
  return {
    draft,
    record,
    measure: (code, day, value, unit, more) =>
      record(code, day, { valueQuantity: { value, system: UCUM, code: unit }, ...more }),
    /** Values by day, each a number or a LOINC answer code. */
    async chart(code, values, more) {
      const made = [];
      for (const [day, value] of Object.entries(values)) {
        const typed = typeof value === 'number' ? { valueInteger: value } : { valueCodeableConcept: concept(value) };
        made.push(await record(code, day, { ...typed, ...more }));
      }
      return made;
    },
    complete: () => site.admin.post(`/v2/assessment/${draft.id}/complete`),
    prefill: (query = '') => site.admin.must('POST', `/v2/assessment/${draft.id}/prefill${query}`),
    answer: (answers) => site.admin.must('PUT', `/v2/assessment/${draft.id}`, { answers }),
  };
}

const outcomes = ({ proposals }) => Object.fromEntries(proposals.map(({ item, outcome }) => [item, outcome]));

const proposalFor = (id, { proposals }) => proposals.find(({ item }) => item === id);
const ownForm = async (items, more) =>
  (await site.make.instrument({ sections: [{ id: 'A', title: 'A', items }], ...more })).id;

it("takes the latest weight and height in the item's unit, and names their source", async () => {
  const { measure, prefill, draft } = await start();
  const height = await measure(HEIGHT, '2025-09-01', 158.75, 'cm');
  const weight = await measure(WEIGHT, '2026-07-30', 68_000, 'g');
  await measure(WEIGHT, '2026-07-29', 72, 'kg');
  expect(await prefill('?dry_run=1')).toMatchObject({ version: 1, proposals: [{ code: '63' }, { code: '150' }, {}] });

  const filled = await prefill();
  // 158.75 cm is 62.5 inches, which the manual rounds up.
  expect(filled).toMatchObject({ answers: { K0200A: '63', K0200B: '150' }, scales: { bmi: { value: 26.6 } } });
  expect(filled.proposals.slice(0, 2).map(({ resources }) => resources)).toEqual([
    [referenceOf(height)],
    [referenceOf(weight)],
  ]);
  expect(filled.answer_sources.K0200B).toMatchObject({ source: 'prefill', resources: [referenceOf(weight)] });
  expect((await prefill()).version).toBe(filled.version);
  expect((await site.admin.read(`/v2/assessment/${draft.id}`)).answers).toEqual(filled.answers);
});

it("keeps to the look-back window, by the deployment's days", async () => {
  const { measure, prefill } = await start({ instrument: 'care-core' });
  for (const day of ['2026-07-02T23:59:00+03:00', '2026-08-01T21:00:00Z', '2026-07', undefined])
    await measure(WEIGHT, day, 50, 'kg');
  expect((await prefill()).proposals).toEqual([]);
  await measure(WEIGHT, '2026-07-02T21:00:00Z', 110, '[lb_av]');
  expect((await prefill()).answers.weight).toBe('49.9');
});

it('ignores what is entered in error or about someone else, says what it cannot use, and withdraws', async () => {
  const { measure, prefill, record } = await start({ instrument: 'care-core' });
  const other = { reference: `Patient/${(await site.make.resident()).id}` };
  for (const more of [
    { status: 'entered-in-error' },
    { status: 'cancelled' },
    { subject: other },
    { focus: [{ display: 'Meal' }] },
  ])
    await measure(WEIGHT, '2026-08-01', 99, 'kg', more);
  await record(HEIGHT, '2026-08-01', { valueQuantity: { value: 170 } });
  const mistyped = await measure(WEIGHT, '2026-07-31', 700, 'kg');
  const weight = await measure(WEIGHT, '2026-07-30', 70, 'kg');
  const filled = await prefill();
  expect([filled.answers, outcomes(filled)]).toEqual([{ weight: '70' }, { height: 'unusable', weight: 'applied' }]);
  expect(filled.proposals[1].explanation).toContain(mistyped.id);

  await fhirOf(site.admin).store({ ...weight, status: 'entered-in-error' });
  const again = await prefill();
  expect([again.answers, again.withdrawn]).toEqual([{}, ['weight']]);
});

it("finds the RAI manual's example of weight loss, and goes by a weight that the nurse entered", async () => {
  const { measure, prefill, answer } = await start();
  const weights = [];
  for (const [day, pounds] of [
    ['2026-07-31', 169],
    ['2026-07-01', 172],
    ['2026-02-01', 192],
  ])
    weights.push(await measure(WEIGHT, day, pounds, '[lb_av]'));
  expect((await prefill()).proposals.at(-1)).toMatchObject({
    item: 'K0300',
    code: '2',
    resources: weights.map(referenceOf),
  });
  await answer({ K0200B: '180' });
  expect((await prefill()).answers).toEqual({ K0200B: '180', K0300: '0' });
});

it('finds a loss despite an older "no", and withdraws its finding when the nurse enters another weight', async () => {
  const { measure, record, prefill, answer } = await start();
  await measure(WEIGHT, '2026-07-02', 70, 'kg');
  await record('54863-6', '2026-07-27', { valueInteger: 0 });
  expect((await prefill()).answers.K0300).toBe('0');
  await measure(WEIGHT, '2026-08-01', 60, 'kg');
  expect((await prefill()).answers.K0300).toBe('2');
  expect((await answer({ K0200B: '154' })).answers).toEqual({ K0200B: '154' });
});

it('proposes no answer when a loss may be older than the period', async () => {
  const { measure, prefill } = await start({ instrument: 'care-core' });
  for (const [day, kilos] of Object.entries({ '2026-06-16': 66, '2026-07-31': 60, '2026-08-01': 60 }))
    await measure(WEIGHT, day, kilos, 'kg');
  expect(outcomes(await prefill())).toEqual({ weight: 'applied', weight_loss: 'unusable' });
});

it('keeps a recorded thought of self-harm over newer answers that would skip it', async () => {
  const { record, prefill } = await start();
  await record('54636-6', '2026-08-01', { valueInteger: 0 });
  await record('54638-2', '2026-08-01', { valueInteger: 0 });
  await record('54652-3', '2026-07-30', { valueInteger: 1 });
  const filled = await prefill();
  expect(outcomes(filled)).toEqual({ D0150A1: 'applied', D0150B1: 'in_conflict', D0150I1: 'applied' });
  expect(filled.flags[0].id).toBe('self_harm');
});

it("does not read a local system's number as ours, and gives way to the column of GG that the nurse begins", async () => {
  const { record, prefill, answer } = await start();
  await record('54597-0', '2026-08-01', { valueCodeableConcept: concept('1', 'urn:example:local', 'Alert') });
  await record('95019-6', '2026-08-01', { valueCodeableConcept: concept('LA30911-4') });
  expect(outcomes(await prefill())).toEqual({ B0100: 'unusable', GG0130A5: 'applied' });
  expect((await answer({ GG0130C1: '06' })).answers).toEqual({ GG0130C1: '06' });
});

it("never overwrites or contradicts anyone's answer, nor one that they confirmed", async () => {
  const { measure, record, prefill, answer } = await start({ answers: { K0200A: '-', M0210: '0' } });
  await measure(HEIGHT, '2026-08-01', 170, 'cm');
  await measure(WEIGHT, '2026-07-31', 150, '[lb_av]');
  await record('54884-2', '2026-08-01', { valueInteger: 2 });
  expect(outcomes(await prefill())).toEqual({ K0200A: 'already_answered', K0200B: 'applied', M0300A: 'in_conflict' });

  expect((await answer({ K0200B: '150' })).answer_sources.K0200B.source).toBe('user');
  await measure(WEIGHT, '2026-08-01', 151, '[lb_av]');
  expect((await prefill()).answers).toMatchObject({ K0200A: '-', K0200B: '150', M0210: '0' });
});

it('takes any Observation or component with the LOINC code of an item, by its meaning', async () => {
  const { record, prefill } = await start({ answers: { GG0130C5: '06' } });
  await record('95019-6', '2026-07-30', { valueCodeableConcept: concept('LA30911-4') });
  await record('95018-8', '2026-07-29', { valueCodeableConcept: concept('LA27993-7') });
  await record('54853-7', '2026-07-30', { valueBoolean: true });
  await record('95737-3', '2026-07-30', { valueCodeableConcept: concept('3', 'urn:example:local', 'Usually') });
  await record('57280-0', '2026-07-30', { valueCodeableConcept: concept('LA0-0') });
  await record('54830-5', '2026-07-30', { valueInteger: 1 });
  await record('52491-8', '2026-07-30', { component: [{ code: concept('103696-1'), valueInteger: 2 }] });
  await record('54614-3', '2026-07-30', { valueInteger: 15 });
  expect((await prefill()).answers).toEqual({ GG0130C5: '06', GG0130A5: '04', J1800: '1', B0700: '1', C0200: '2' });
});

it('fills an item that has only other LOINC codes', async () => {
  const items = [{ id: 'FELL', text: 'Fell?', type: 'boolean', other_loinc: ['54853-7'] }];
  const { id } = await site.make.instrument({ sections: [{ id: 'A', title: 'A', items }] });
  const { record, prefill } = await start({ instrument: id });
  await record('54853-7', '2026-07-30', { valueBoolean: true });
  expect((await prefill()).answers).toEqual({ FELL: '1' });
});

it("does not feed on the server's own scores", async () => {
  const stay = await site.make.case();
  await site.make.careCore(stay, '2026-08-01');
  const items = [{ id: 'BMI', text: 'BMI', type: 'decimal', min: 5, max: 99, unit: 'kg/m2', loinc: '39156-5' }];
  const { id } = await site.admin.must(
    'POST',
    '/v2/instrument',
    instrumentBody({ sections: [{ id: 'A', title: 'A', items }] }),
  );
  const { measure, prefill } = await start({ case_id: stay.id, instrument: id });
  await measure('39156-5', '2026-07-30', 31.25, 'kg/m2');
  expect((await prefill()).answers).toEqual({ BMI: '31.25' });
});

it('is for drafts, and for those who reach the resident', async () => {
  const stay = await site.make.case();
  const [draft, completed] = [await site.make.assessment({ case_id: stay.id }), await site.make.completed()];
  const statusFor = async (api, { id }) => (await api.post(`/v2/assessment/${id}/prefill`)).status;
  const [nurse, outsider] = await Promise.all(
    [stay.organization_id, (await site.make.organization()).id].map((place) => site.make.signedIn(['nurse', place])),
  );
  expect([
    await statusFor(nurse, draft),
    await statusFor(outsider, draft),
    await statusFor(site.admin, completed),
  ]).toEqual([200, 404, 409]);
});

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
        { id: 'CHOKED', text: 'Choked?', type: 'boolean', loinc: '54853-7', prefill: { combine: 'latest' } },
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
        { id: 'LATEST', ...scale, other_loinc: [PAIN], prefill: { combine: 'latest' } },
        { id: 'LOWEST', ...scale, other_loinc: [PAIN], prefill: { combine: 'worst', gravest: 'first' } },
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

    // This is how a goal that prefill had settled was stored, and what the migration leaves to do about it.
    await site.database.query(
      `UPDATE assessment SET answers = REPLACE(answers, '"J1800":{', '"J1800":{"prefilled":true,') WHERE id = '${confirmed.id}'`,
    );
    await site.database.query("INSERT INTO care_backfill (id, after_id) VALUES ('goals', '')");
    await site.start();
    expect(await outcome()).toBeUndefined();
  });
});
