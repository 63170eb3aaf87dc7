import { BUILT_IN_INSTRUMENTS } from '../../instrument/built-in/index.js';
import { Evaluation } from './evaluation.js';

const core = BUILT_IN_INSTRUMENTS.findLast(({ id }) => id === 'mds3-core');
const evaluate = (answers) => new Evaluation(core, new Map(Object.entries(answers)));
const conflictsOf = (answers) => evaluate(answers).conflicts.map(({ field }) => field.replace('answers.', ''));
const missingOf = (answers, section) => evaluate(answers).missing.filter((item) => item.startsWith(section));

const bims = (codes) => ({
  C0100: '1',
  ...Object.fromEntries(
    ['C0200', 'C0300A', 'C0300B', 'C0300C', 'C0400A', 'C0400B', 'C0400C'].map((item, index) => [item, codes[index]]),
  ),
});
const mood = (...pairs) => ({
  D0100: '1',
  ...Object.fromEntries(
    pairs.flatMap((pair, symptom) =>
      [...pair].map((code, column) => [`D0150${'ABCDEFGHI'[symptom]}${column + 1}`, code]),
    ),
  ),
});
const STAFF_ITEMS = ['C0700', 'C0800', 'C0900A', 'C0900B', 'C0900C', 'C0900D', 'C0900Z', 'C1000'];

describe('mds3-core', () => {
  it('takes a dashed frequency for a symptom that staff did not see, and implies 0 (edit -3722)', () => {
    const unseen = { D0100: '0', D0500A1: '0' };
    expect([conflictsOf({ ...unseen, D0500A2: '-' }), conflictsOf({ ...unseen, D0500A2: '1' })]).toEqual([
      [],
      ['D0500A2'],
    ]);
    expect(evaluate(unseen).implied.D0500A2).toBe('0');
  });

  it('wants no staff assessment of pain after a dashed frequency (edit -3971)', () => {
    expect(conflictsOf({ J0410: '-', J0700: '1' })).toContain('J0700');
  });

  it('scores neither column of section GG while both have values', () => {
    const column = (suffix, code) =>
      Object.fromEntries(
        ['0130A', '0130C', '0170B', '0170C', '0170D', '0170E', '0170F'].map((item) => [`GG${item}${suffix}`, code]),
      );
    const nursing = (answers) => evaluate(answers).scales().pdpm_nursing_function.value;
    const one = { ...column(1, '-'), ...column(5, '06') };
    const both = { ...one, GG0130C1: '02' };
    expect([nursing(one), conflictsOf(one), nursing(both), conflictsOf(both)]).toEqual([16, [], null, ['GG0130A5']]);
  });

  it('needs nothing more of a comatose resident, and scores nothing (edit -3609)', () => {
    const evaluation = evaluate({ B0100: '1' });
    expect(evaluation.obstacles).toEqual([]);
    expect(new Set(Object.values(evaluation.implied))).toEqual(new Set(['^']));
    expect(evaluation.scales()).toMatchObject({ bims: { value: null }, phq9: { value: null } });
    expect(conflictsOf({ B0100: '1', B0700: '0', C0100: '^' })).toEqual(['B0700']);
  });

  it('dashes both interviews when B0100 is dashed', () => {
    const evaluation = evaluate({ B0100: '-', B0700: '-', C0600: '-' });
    expect(evaluation.implied).toMatchObject({
      C0100: '-',
      C0200: '-',
      C0500: '-',
      C0700: '-',
      D0100: '-',
      D0150I1: '-',
    });
    expect(evaluation.obstacles).toEqual([]);
  });

  it('asks staff only when the interview was not held or not completed (edits -3527, -3528)', () => {
    expect(missingOf(bims('3321222'), 'C')).toEqual([]);
    expect(missingOf({ C0100: '0' }, 'C')).toEqual(STAFF_ITEMS);
    expect(missingOf(bims('33-----'), 'C')).toEqual(STAFF_ITEMS);
    expect(missingOf({ ...bims('1000000'), C0500: '99' }, 'C')).toEqual(STAFF_ITEMS);
  });

  it('takes a recorded total only if the items give it', () => {
    expect(conflictsOf({ ...bims('2211111'), C0500: '9', C0600: '0' })).toEqual([]);
    expect(conflictsOf({ ...bims('2211111'), C0500: '10' })).toEqual(['C0500']);
    expect(conflictsOf({ ...bims('3321000'), C0500: '99' })).toEqual(['C0500']);
    expect(conflictsOf({ ...mood('11', '11'), D0160: '3' })).toEqual(['D0160']);
  });

  it('takes a skip only where a rule makes one', () => {
    expect(conflictsOf({ B0100: '^' })).toEqual(['B0100']);
    expect(conflictsOf(bims('^211111'))).toEqual(['C0200']);
  });

  it('ends the mood interview after two rare symptoms or two non-responses (edits -4027, -4028)', () => {
    expect(evaluate(mood('11', '0')).implied).toMatchObject({ D0150B2: '0', D0150C1: '^', D0160: '1' });
    expect(evaluate(mood('9', '9')).implied).toMatchObject({ D0150C1: '^', D0160: '^' });
    for (const goesOn of [mood('12', '00'), mood('9', '00'), mood('-', '00')])
      expect(missingOf(goesOn, 'D')).toContain('D0150I1');
  });

  it('prorates over a symptom with no response', () => {
    expect(evaluate(mood('12', '12', '0', '0', '0', '0', '0', '0', '9')).scales().phq9).toMatchObject({
      value: 5,
      band: 'mild',
    });
  });

  it('gives no score from an answer that contradicts its gate', () => {
    expect(evaluate({ ...bims('3321222'), C0100: '0' }).scales().bims.value).toBeNull();
    expect(evaluate(mood('03', '00')).scales().phq9).toMatchObject({
      value: null,
      reason: expect.stringContaining('D0150A2'),
    });
    expect(evaluate({ B0100: '-', ...bims('3321222') }).scales().bims.reason).toContain('C0100');
    // Prorating over symptoms known to be absent would turn 8 into 10.
    expect(evaluate(mood('12', '12', '12', '12', '0', '0', '0', '0^', '0^')).scales().phq9.value).toBeNull();
    expect(evaluate(mood('00', '00', '13')).scales().phq9.value).toBeNull();
  });

  it('needs nothing of a section that is left out or all skips, and all of one that is begun', () => {
    expect(evaluate({ B0100: '1' }).leftOut).toEqual(['GG', 'GG-discharge', 'GG-interim', 'J-falls', 'K', 'M']);
    expect(evaluate({ B0100: '1', K0200A: '^', K0300: '^' }).obstacles).toEqual([]);
    expect(missingOf({ K0200A: '60' }, 'K')).toEqual(['K0200B', 'K0300']);
    expect(conflictsOf({ K0200A: '60', K0300: '^' })).toEqual(['K0300']);
  });

  it("scores the staff's view of mood into D0600, and checks a recorded total", () => {
    const seen = Object.fromEntries(
      [...'ABCDEFGHI'].flatMap((s) => [
        [`D0500${s}1`, '1'],
        [`D0500${s}2`, '1'],
      ]),
    );
    const answers = { D0100: '0', ...seen, D0500J1: '-' };
    expect(evaluate(answers).implied.D0600).toBe('10');
    expect(conflictsOf({ ...answers, D0600: '9' })).toEqual(['D0600']);
  });

  it.each(['1', '5'])('scores PDPM from column %s of section GG, with walking skipped after GG0170I', (column) => {
    const codes = { '0130A': '05', '0130B': '04', '0130C': '03', '0170B': '03', '0170C': '02', '0170I': '88' };
    const answers = Object.entries({ ...codes, '0170D': '02', '0170E': '02', '0170F': '02' });
    const evaluation = evaluate({
      B0100: '1',
      ...Object.fromEntries(answers.map(([id, code]) => [`GG${id}${column}`, code])),
    });
    expect(evaluation.obstacles).toEqual([]);
    expect(evaluation.scales()).toMatchObject({
      pdpm_pt_ot_function: { value: 12 },
      pdpm_nursing_function: { value: 9 },
    });
  });

  it.each([
    ['no interview', { J0200: '0' }, ['J0800A', 'J0800B', 'J0800C', 'J0800D', 'J0800Z', 'J0850']],
    ['no pain', { J0200: '1', J0300: '0' }, []],
    ['no answer about pain', { J0200: '1', J0300: '9', J0800A: '0', J0800B: '0', J0800C: '0', J0800D: '0' }, []],
    ['pain', { J0200: '1', J0300: '1', J0410: '2', J0600B: '1' }, ['J0510', 'J0520', 'J0530']],
    ['no fall', { J1800: '0' }, []],
    ['a fall', { J1800: '1' }, ['J1900A', 'J1900B', 'J1900C']],
  ])('asks the right questions of section J after %s', (_, answers, missing) => {
    expect([missingOf(answers, 'J'), conflictsOf(answers)]).toEqual([missing, []]);
  });

  it.each([
    ['pain with no intensity', { J0300: '1' }, 'J0600A'],
    ['pain with two intensities', { J0300: '1', J0600A: '3', J0600B: '4' }, 'J0600B'],
    ['a fall, but none of any kind', { J1800: '1', J1900A: '0', J1900B: '0', J1900C: '0' }, 'J1900A'],
    ['more ulcers on entry than there are', { M0210: '1', M0300C1: '1', M0300C2: '2' }, 'M0300C2'],
    ['ulcers on entry of a stage that has none', { M0210: '1', M0300C1: '0', M0300C2: '0' }, 'M0300C2'],
    ['walking far but not ten feet', { GG0170I1: '07', GG0170K1: '06' }, 'GG0170K1'],
    ['two scored columns of section GG', { GG0130A1: '06', GG0130A5: '01' }, 'GG0130A5'],
  ])('finds a conflict in %s', (_, answers, item) => {
    expect(conflictsOf(answers)).toEqual([item]);
  });
});
