import fc from 'fast-check';
import { isLoincCode } from '../code/loinc-code.js';
import { compareNames, matchOf } from './identity.js';

const person = (id, fields = {}) => ({
  id,
  names: [{ given: 'Sample Maria', family: 'Testilä' }],
  identifiers: [`T-${id}`],
  birthDate: '1938-04-02',
  gender: 'female',
  isDeceased: false,
  ...fields,
});
const printed = (fields = {}) => ({
  name: 'Sample Testila',
  id: null,
  identifiers: [],
  birth_date: '1938-04-02',
  possible_birth_dates: [],
  gender: null,
  ...fields,
});
const matched = (fields, people, claimed = undefined) =>
  matchOf(printed(fields), people, '2026-03-16', claimed).residentId;

it.each([
  ['TESTILÄ, SAMPLE M.', 'same'],
  ['Sample Maria Testila', 'same'],
  ['S. Testila', 'akin'],
  ['Maria Testila', 'akin'],
  ['Sample Helena Testila', 'akin'],
  ['Other Testila', 'other'],
  ['Sample Testilainen', 'other'],
  ['Testila', 'other'],
])('takes %s for %s', (name, grade) => expect(compareNames(name, person('1'))).toBe(grade));

it('needs an identifier with a name or a birth date, or else both of those', () => {
  const people = [person('1')];
  expect(matched({}, people)).toBe('1');
  expect(matched({ identifiers: ['t 1'], birth_date: null }, people)).toBe('1');
  expect(matched({ identifiers: ['T1'], name: null }, people)).toBe('1');
  expect(matched({ birth_date: null, possible_birth_dates: ['1938-02-04', '1938-04-02'] }, people)).toBe('1');
  expect(matched({ identifiers: ['T1'], name: null, birth_date: null }, people)).toBeUndefined();
  expect(matched({ birth_date: null }, people)).toBeUndefined();
  expect(matched({ name: 'S. Testila' }, people)).toBeUndefined();
  const short = [person('1', { names: [{ given: 'Sample', family: 'Testila' }] })];
  expect([matched({ name: 'Sample Example Testila' }, short), matched({ name: 'Sample E Testila' }, short)]).toEqual([
    undefined,
    '1',
  ]);
});

it('tells namesakes apart only by an identifier', () => {
  const people = [person('1'), person('2')];
  expect([matched({}, people), matched({}, people, '1'), matched({ identifiers: ['T-2'] }, people)]).toEqual([
    undefined,
    undefined,
    '2',
  ]);
});

it('takes a number of another form for the laboratory’s own, and one of the same form for another person’s', () => {
  expect(matched({ identifiers: ['900123'] }, [person('1')])).toBe('1');
  expect(matched({ identifiers: ['100234'] }, [person('1', { identifiers: ['99871'] })])).toBeUndefined();
  expect(matched({ identifiers: ['T-7'] }, [person('1')])).toBeUndefined();
  expect(matched({ identifiers: ['020438A9021'] }, [person('1', { identifiers: ['020438-9021'] })])).toBeUndefined();
});

it('never chooses a resident against whom anything speaks', () => {
  const against = fc.subarray(
    [
      { birthDate: '1938-04-03' },
      { gender: 'male' },
      { isDeceased: true },
      { names: [{ given: 'Other', family: 'Testilä' }] },
      { identifiers: ['T-9'] },
    ],
    { minLength: 1 },
  );
  fc.assert(
    fc.property(against, fc.constantFrom(undefined, '1'), (faults, claimed) => {
      const people = [person('1', Object.assign({}, ...faults))];
      expect(matched({ identifiers: ['T-1'], gender: 'female' }, people, claimed)).toBeUndefined();
    }),
    { seed: 8 },
  );
});

it("checks a code as the LOINC Users' Guide does in its example", () => {
  expect(['12345-5', '2160-0', '12345-4', '2106-0', '2160'].map(isLoincCode)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});
