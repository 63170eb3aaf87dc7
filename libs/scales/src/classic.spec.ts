import fc from 'fast-check';
import { everyForm, scoreOf } from '../../../test/support/scales.js';
import { bandOf, scaleNamed, SCALES } from './index.js';

const valueOf = (id, codes) => scoreOf(scaleNamed(id), typeof codes === 'string' ? [...codes] : codes).value;
const numbers = (form) =>
  Object.fromEntries(Object.entries(form).map(([name, code]) => [name, code === '8' ? 4 : +code]));
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Holds a scale to a second statement of its published rule, over every form that it can be given. */
function expectEverywhere(id, count, published) {
  const forms = everyForm(scaleNamed(id).inputs);
  expect(forms).toHaveLength(count);
  expect(forms.filter((form) => valueOf(id, form) !== published(numbers(form), form))).toEqual([]);
}

/** Morris's figure as a table: for decisions 0 to 2, by being understood 0 to 3, without and with a memory problem. */
const CPS_TABLE = [
  ['01', '12', '13', '13'],
  ['12', '22', '33', '33'],
  ['13', '33', '44', '44'],
];
const publishedCps = ({ comatose, decisions, understood, memory, eating }) =>
  comatose ? 6 : decisions === 3 ? (eating === 4 ? 6 : 5) : +CPS_TABLE[decisions][understood][memory];

it('CPS follows the published decision tree', () => expectEverywhere('cps', 384, publishedCps));

it('CPS asks only for what its branch needs', () => {
  expect(['1^^^-', '03--2', '03--8', '0110-'].map((codes) => valueOf('cps', codes))).toEqual([6, 5, 6, 2]);
  expect(['-0000', '0300-', '01-00', '011'].map((codes) => valueOf('cps', codes))).toEqual([null, null, null, null]);
});

it('CFS goes by BIMS, and otherwise by CPS, which never gives intact', () => {
  expectEverywhere('cfs', 17 * 64, (form, { bims }) =>
    bims === '99' ? +'2223344'[publishedCps(form)] : +'3333333322222111'[bims],
  );
  expect(
    [
      ['^', '1'],
      ['-', ...'0000'],
      ['^', ...'03--'],
    ].map((codes) => valueOf('cfs', codes)),
  ).toEqual([4, 2, 4]);
  expect(
    [
      [undefined, ...'0000'],
      ['99', ...'0-00'],
    ].map((codes) => valueOf('cfs', codes)),
  ).toEqual([null, null]);
});

it('the ADL hierarchy follows the published table', () => {
  expectEverywhere('adl_hierarchy', 6 ** 4, ({ hygiene, toilet_use, locomotion, eating }) => {
    const early = Math.max(hygiene, toilet_use);
    const late = Math.max(locomotion, eating);
    if (hygiene + toilet_use + locomotion + eating === 16) return 6;
    // By the worst of the activities lost late, then by the worst of those lost early.
    return +['01233', '11233', '22233', '44444', '55555'][late][early];
  });
});

it('the ADL forms add up their items, with "did not occur" as 4', () => {
  expectEverywhere('adl_short', 6 ** 4, (form) => total(Object.values(form)));
  const activities = fc.array(fc.constantFrom(...'012348'), { minLength: 7, maxLength: 7 });
  const adds = fc.property(
    activities,
    (codes) => valueOf('adl_long', codes) === total(codes.map((code) => Math.min(4, code))),
  );
  fc.assert(adds, { seed: 4, numRuns: 3000 });
});

it.each([
  ['drs', 3 ** 7],
  ['abs', 256],
  ['arbs', 256],
])('%s is the sum of its items', (id, count) => expectEverywhere(id, count, (form) => total(Object.values(form))));

it('the Pain Scale grades only daily pain by its intensity', () => {
  expectEverywhere('pain', 15, ({ frequency, intensity }) => +['00000', '11111', '22234'][frequency][intensity]);
  expect(['0^', '1-', '2-', '-3'].map((codes) => valueOf('pain', codes))).toEqual([0, 1, null, null]);
});

it('CHESS counts at most two symptoms', () => {
  expectEverywhere(
    'chess',
    512,
    ({ cognitive_decline, adl_decline, end_stage, ...symptoms }) =>
      [0, 1, 2, 2, 2, 2, 2][total(Object.values(symptoms))] + cognitive_decline + adl_decline + end_stage,
  );
});

it('PURS counts an earlier ulcer twice', () => {
  expectEverywhere('purs', 36 * 48, (form) => {
    const risks = [form.bed_mobility > 2, form.walking > 2, form.pain_frequency === 2, form.earlier_ulcer];
    return total([...risks, form.earlier_ulcer, form.bowel_incontinence, form.weight_loss, form.breathlessness]);
  });
});

it.each([
  ['drs', { 2: 'below the threshold', 3: 'possible depression' }],
  ['abs', { 0: 'none', 1: 'mild to moderate', 4: 'mild to moderate', 5: 'severe' }],
  ['arbs', { 0: 'none', 2: 'mild', 3: 'moderate', 5: 'moderate', 6: 'severe' }],
  ['purs', { 0: 'very low risk', 2: 'low risk', 3: 'moderate risk', 5: 'high risk', 6: 'very high risk' }],
  ['bmi', { 18.4: 'underweight', 18.5: 'normal', 24.9: 'normal', 25: 'overweight', 30: 'obese' }],
])('%s has the published bands', (id, edges) => {
  for (const [value, band] of Object.entries(edges)) expect(bandOf(scaleNamed(id), +value)).toBe(band);
});

it("has the contract's 17 scales", () => {
  const ids =
    'bims phq9 phq9_ov cfs pdpm_pt_ot_function pdpm_nursing_function arbs bmi cps adl_hierarchy adl_long adl_short drs pain chess abs purs';
  expect([...SCALES.keys()]).toEqual(ids.split(' '));
});

describe.each([...SCALES.values()].filter(({ id }) => id !== 'bmi'))('$id', (scale) => {
  const forms = (...gaps) =>
    fc.record(
      Object.fromEntries(
        Object.entries(scale.inputs).map(([name, codes]) => [
          name,
          fc.constantFrom(...codes, ...codes, ...codes, ...gaps),
        ]),
      ),
    );

  it('gives a whole number in range with its rule, or null with the reason', () => {
    const explains = fc.property(forms('-', '^', undefined), (form) => {
      const { value, rule, reason } = scoreOf(scale, form);
      expect(value === null ? reason : rule).toMatch(/^(?!.*(undefined|NaN)).+\.$/);
      expect(value === null || (Number.isInteger(value) && value >= scale.min && value <= scale.max)).toBe(true);
    });
    fc.assert(explains, { seed: 4, numRuns: 500 });
  });

  it('never guesses: a value stands whatever the open questions are answered', () => {
    const stands = fc.property(forms(undefined), forms(), (form, rest) => {
      const { value } = scoreOf(scale, form);
      const whole = Object.fromEntries(Object.entries(form).map(([name, code]) => [name, code ?? rest[name]]));
      // The form's skip rules, not the scale, keep an interview from following a coma or two non-responses.
      const isSkipped =
        (scale.id === 'cfs' && whole.comatose === '1') ||
        (whole.mood_presence === '9' && whole.interest_presence === '9');
      return value === null || isSkipped || scoreOf(scale, whole).value === value;
    });
    fc.assert(stands, { seed: 4, numRuns: 500 });
  });

  it('has no value when nothing was assessed', () => {
    for (const code of ['-', '^', undefined]) expect(scoreOf(scale, Array(20).fill(code)).value).toBeNull();
  });
});
