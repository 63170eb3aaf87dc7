import { useDeployment } from '../support/deployment.js';
import { instrumentBody } from '../support/factories.js';
import { concept, fhirOf, referenceOf } from '../support/fhir.js';
import { HEIGHT, outcomes, startDraft, WEIGHT } from '../support/prefill.js';

const site = useDeployment({ RAI_TIME_ZONE: 'Europe/Helsinki' });
const start = (fields) => startDraft(site, fields);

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
