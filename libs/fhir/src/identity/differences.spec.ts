import fc from 'fast-check';
import { compare, isAnotherPerson, mayBeFiled } from './differences.js';

const person = (given, family, more = {}) => ({ names: [{ given, family }], ...more });
const differences = (one, other) => compare(one, other).differences;

it.each([
  ['Aino', 'AINO'],
  ['Aino Maria', 'Aino'],
  ['Aino Maria', 'Maria'],
  ['Aino Maria', 'A. M.'],
  ['Anna-Liisa', 'Annaliisa'],
  ['Anna-Liisa', 'Anna Liisa'],
  ['Jürgen', 'Juergen'],
  ['Søren', 'Soren'],
  ['Zoë', 'Zoe\u0308'],
  ['Anna A', 'Aino Anna'],
])('takes the given names %s and %s for the same', (one, other) => {
  expect(differences(person(one, 'Testi'), person(other, 'Testi'))).toEqual([]);
});

it.each([
  ['Aino', 'Eino'],
  ['Aino', 'E'],
  ['Anna Maria', 'Anna Liisa'],
  ['Ann', 'Anna'],
  ['明', '明华'],
])('tells the given names %s and %s apart', (one, other) => {
  expect(differences(person(one, 'Testi'), person(other, 'Testi'))).toEqual(['given name']);
});

it.each([
  ["O'Testi", 'OTESTI', []],
  ['de Testi', 'Detesti', []],
  ['Testilä', 'Testila', []],
  ['Testi', 'Testi-Other', ['family name']],
])('compares the family names %s and %s', (one, other, expected) => {
  expect(differences(person('Aino', one), person('Aino', other))).toEqual(expected);
});

it('compares only what both sides have', () => {
  const whole = person('Aino', 'Testi', { birthDate: '1938-04-02', gender: 'female' });
  expect(differences(whole, { names: [], birthDate: '1938', gender: 'unknown' })).toEqual([]);
  expect(differences(whole, person(undefined, 'Testi', { birthDate: '1938-05', gender: 'other' }))).toEqual([
    'birth date',
  ]);
  expect(differences(whole, person('Eino', 'Testi', { gender: 'male' }))).toEqual(['given name', 'sex']);
});

it('takes the closest of several names, but lets no bare nickname hide the others', () => {
  const married = {
    names: [{ given: 'Aino', family: 'Uusi' }, { given: 'Aino', family: 'Vanha' }, { given: 'Aikku' }],
  };
  expect(differences(married, person('Aino', 'Vanha'))).toEqual([]);
  expect(differences(married, person('Eino', 'Muu'))).toEqual(['given name', 'family name']);
});

it('reads a name that is one text in either order', () => {
  const asText = (text) => differences({ names: [{ text }] }, person('Aino Maria', 'de Testi'));
  expect(['DE TESTI, AINO M.', 'Aino Detesti', 'Eino de Testi', 'Aino Muu', 'Eino Muu'].map(asText)).toEqual([
    [],
    [],
    ['given name'],
    ['family name'],
    ['given name', 'family name'],
  ]);
});

describe('for any two people', () => {
  const word = fc.constantFrom('Aino', 'Eino', 'Märta', 'Testi', 'Li', 'A');
  const name = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
  const anyone = fc.record(
    {
      names: fc.array(fc.record({ given: name, family: name, text: name }, { requiredKeys: [] }), { maxLength: 2 }),
      birthDate: fc.constantFrom('1938', '1938-04-02', '1935-01-01'),
      gender: fc.constantFrom('male', 'female', 'unknown'),
    },
    { requiredKeys: ['names'] },
  );
  const holds = (check) => fc.assert(fc.property(anyone, anyone, check), { seed: 14, numRuns: 500 });

  it('finds no difference between one and themselves', () =>
    holds((one) => void expect(differences(one, one)).toEqual([])));

  it('counts as many differences whichever is the stored one', () =>
    holds((one, other) => void expect(differences(one, other).length).toBe(differences(other, one).length)));

  it('ignores case', () =>
    holds((one, other) => {
      const shouted = JSON.parse(JSON.stringify(one.names), (_, value) =>
        typeof value === 'string' ? value.toUpperCase() : value,
      );
      expect(compare({ ...one, names: shouted }, other)).toEqual(compare(one, other));
    }));

  it('never files data on another person', () =>
    holds(
      (one, other) => void expect(isAnotherPerson(compare(one, other)) && mayBeFiled(compare(one, other))).toBe(false),
    ));
});
