import { Evaluation } from '../assessment/form/evaluation.js';
import { BUILT_IN_INSTRUMENTS } from '../instrument/built-in/index.js';
import { evaluateGoal } from './goal-evaluation.js';

const mds = BUILT_IN_INSTRUMENTS.findLast(({ id }) => id === 'mds3-core');
const assessed = (answers) => ({ assessment: {}, form: new Evaluation(mds, new Map(Object.entries(answers))) });
const evaluate = (aim, before, after) => evaluateGoal(aim, assessed(before), [assessed(after)]);
const column = (suffix, code) =>
  Object.fromEntries(
    ['0130A', '0130B', '0130C', '0170B', '0170C', '0170D', '0170E', '0170F'].map((item) => [
      `GG${item}${suffix}`,
      code,
    ]),
  );

describe('a goal with no target', () => {
  it.each([
    ['self_harm', { D0150I1: '1' }, { D0150A1: '9', D0150B1: '9' }],
    ['self_harm', { D0150I1: '1' }, { D0100: '0', D0500I1: '-' }],
    ['self_harm', { D0150I1: '1' }, { D0150A1: '0', D0150B1: '0' }],
    ['self_harm', { D0150I1: '1' }, { D0150I1: '9' }],
    ['communication', { B0700: '2' }, { B0100: '1' }],
    ['pain', { J0600A: '9' }, { J0410: '2', J0600A: '99' }],
    ['adl', column(5, '03'), column(5, '07')],
    ['falls', { E0900: '1' }, { J1800: '0' }],
    ['mood', { D0150A2: '3', D0150B2: '3', D0150C2: '3', D0150D2: '3' }, {}],
  ])('about %s waits after %j and then %j', (flag, before, after) => {
    const { baseline, evaluation } = evaluate({ flag, target: null }, before, after);
    expect([baseline.flag_raised, evaluation]).toEqual([true, undefined]);
  });

  it.each([
    ['self_harm', { D0150I1: '1' }, { D0100: '0', D0500I1: '0' }],
    ['pain', { J0600A: '9' }, { J0300: '0' }],
    ['pain', { J0600A: '9' }, { J0410: '1', J0600B: '1' }],
    ['adl', column(1, '02'), column(5, '06')],
    ['falls', { J1700A: '1' }, { J1800: '0' }],
    ['falls', { J1800: '1', J1900C: '1' }, { J1800: '0' }],
    ['pressure_ulcers', { M0210: '1', M0300D1: '1' }, { M0210: '0' }],
    ['pain', { J0410: '3', J0600A: '99' }, { J0410: '1', J0600B: '1' }],
  ])('about %s is met after %j and then %j', (flag, before, after) => {
    const { baseline, evaluation } = evaluate({ flag, target: null }, before, after);
    expect([baseline.flag_raised, evaluation.outcome]).toEqual([true, 'met']);
  });
});

it('does not judge a target by a score that counts dashes as no points', () => {
  const aim = { flag: 'adl', target: { scale: 'pdpm_nursing_function', value: 14, comparator: 'at_least' } };
  expect(evaluate(aim, column(1, '04'), { ...column(5, '-'), GG0130A5: '06' }).evaluation).toBeUndefined();
  expect(evaluate(aim, column(1, '04'), column(5, '03')).evaluation).toMatchObject({ change: -4, outcome: 'worsened' });
});

it.each([
  [{ flag: 'self_harm' }, { D0150I1: '1' }, {}, { D0150I1: '0' }],
  [{ flag: 'falls' }, { J1800: '1' }, { J1800: '0' }, { E0900: '2' }],
  [
    { flag: 'nutrition', target: { scale: 'bmi', value: 20, comparator: 'at_least' } },
    { K0200A: '70', K0200B: '120' },
    { K0200A: '70' },
    { K0200B: '150' },
  ],
])('does not settle %j by prefilled answers', (aim, before, given, prefilled) => {
  const after = assessed({ ...given, ...prefilled });
  const evaluationBy = (confirmed) => evaluateGoal(aim, assessed(before), [{ ...after, confirmed }]).evaluation;
  expect(evaluationBy(assessed(given).form)).toBeUndefined();
  expect(evaluationBy(after.form)).toBeDefined();
});
