import { merged, mergeExtension, mergeRulesIn } from './merge.js';

const NONE = { replaces: false, clear: [], default: [], add: [] };
const merge = (resourceType, stored, sent, rules = {}) => {
  const result = merged({ ...stored, resourceType }, { resourceType, ...sent }, { ...NONE, ...rules });
  return result ? { ...result, resourceType: undefined } : { outdated: true };
};
const [home, work] = ['home', 'work'].map((use) => ({ system: 'phone', value: use, use }));

it('keeps what is not mentioned, other kinds of telecom and other identifiers', () => {
  const stored = {
    gender: 'male',
    telecom: [home, work],
    identifier: [{ use: 'official', value: 'a' }, { value: 'b' }],
  };
  expect(
    merge('Patient', stored, { telecom: [{ ...home, value: 'new' }], identifier: [{ value: 'c' }, { value: 'a' }] }),
  ).toEqual({
    gender: 'male',
    telecom: [{ ...home, value: 'new' }, work],
    identifier: [...stored.identifier, { value: 'c' }],
  });
});

it('clears what it is told to, and the parent that this empties', () => {
  expect(
    merge(
      'Patient',
      { telecom: [home, work], gender: 'male', _gender: { id: 'x' } },
      {},
      { clear: ['telecom:home', 'gender'] },
    ),
  ).toEqual({ telecom: [work] });
  expect(
    merge('Encounter', { id: '1', period: { end: '2026' } }, {}, { clear: ['period.end', 'id', '__proto__.x'] }),
  ).toEqual({ id: '1' });
});

it("drops the other form of a choice, and a replaced value's extensions", () => {
  const stored = { deceasedBoolean: true, birthDate: '1938', _birthDate: { id: 'x' } };
  expect(merge('Patient', stored, { deceasedDateTime: '2026', birthDate: '1939' })).toEqual({
    deceasedDateTime: '2026',
    birthDate: '1939',
  });
});

it('ends a stay without losing its start, and does not reopen it', () => {
  const open = { status: 'in-progress', period: { start: '2026-02-01T08:00:00Z' } };
  const closed = merge('Encounter', open, { status: 'finished', period: { end: '2026-03-01' } });
  expect(closed).toEqual({ status: 'finished', period: { ...open.period, end: '2026-03-01' } });
  expect(merge('Encounter', closed, open)).toEqual(closed);
  expect(merge('Encounter', closed, { ...open, period: { start: '2026-04-01' } })).toEqual({
    ...open,
    period: { start: '2026-04-01' },
  });
  expect(merge('Encounter', open, { period: { end: '2026-02-01' } }).period).toEqual({
    start: '2026-02-01',
    end: '2026-02-01',
  });
  expect(
    merge('Encounter', open, { status: 'unknown', period: { start: '2027' } }, { default: ['status', 'period.start'] }),
  ).toEqual(open);
});

it('replaces a result whole, unless what is stored is later', () => {
  const stored = {
    status: 'final',
    issued: '2026-03-01T08:00:00Z',
    valueString: 'a',
    interpretation: [{ text: 'High' }],
  };
  expect(merge('Observation', stored, { status: 'corrected', valueString: 'b' }, { replaces: true })).toEqual({
    status: 'corrected',
    valueString: 'b',
  });
  for (const sent of [{ status: 'preliminary' }, { status: 'final', issued: '2026-03-01T09:00:00+02:00' }])
    expect(merge('Observation', stored, sent)).toEqual({ outdated: true });
});

it('adds to a list that grows, and reads its own extension', () => {
  const [a, b] = ['a', 'b'].map((id) => ({ reference: `Observation/${id}` }));
  const rules = { ...NONE, add: ['result'], clear: ['conclusion'] };
  expect(merge('DiagnosticReport', { result: [a] }, { result: [b, a] }, rules)).toEqual({ result: [a, b] });
  expect(mergeRulesIn({ extension: [mergeExtension(rules)] })).toEqual(rules);
});

it.each([
  ['corrected', 'final', undefined, true],
  ['corrected', 'final', '2026-03-02T08:00:00Z', false],
  ['entered-in-error', 'preliminary', undefined, true],
  ['final', 'registered', '2026-03-02T08:00:00Z', true],
  ['preliminary', 'cancelled', undefined, false],
])('takes a result that was %s and comes as %s, issued %s, as outdated: %s', (before, status, issued, isOutdated) => {
  expect(
    'outdated' in merge('Observation', { status: before, issued: '2026-03-01T08:00:00Z' }, { status, issued }),
  ).toBe(isOutdated);
});

it("keeps a date of death, other contacts and a contact's phone", () => {
  const [one, other] = ['One', 'Other'].map((family) => ({ name: { family }, telecom: [home] }));
  const stored = { deceasedDateTime: '2026', contact: [one, other] };
  expect(merge('Patient', stored, { deceasedBoolean: true, contact: [{ name: other.name }] })).toEqual(stored);
});

it.each([
  ['2026-03-01T22:00:00-05:00', '2026-03-02'],
  ['2026-03-01T22:00:00-05:00', '2026-03-02T01:00:00-05:00'],
])('keeps a stay from %s to %s closed when its start is sent again', (start, end) => {
  const closed = { status: 'finished', period: { start, end } };
  expect(merge('Encounter', closed, { status: 'in-progress', period: { start } })).toEqual(closed);
});

it("takes a start on the day after an evening's discharge for a new stay", () => {
  const closed = { status: 'finished', period: { start: '2026-02-01', end: '2026-03-01T22:00:00-05:00' } };
  const sent = { status: 'in-progress', period: { start: '2026-03-02' } };
  for (const defaults of [[], ['period.start']])
    expect(merge('Encounter', closed, sent, { default: defaults })).toEqual(sent);
});
