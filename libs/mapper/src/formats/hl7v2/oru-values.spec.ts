import { value } from './oru-values.js';

// An SN is a comparator, a number, a separator and a second number.
it.each([
  [undefined, '^1^:^16'],
  ['<', '<^1^:^16'],
  ['>=', '>=^1^:^16'],
])('sends a titre whose comparator is %s as %s', (comparator, expected) => {
  const valueRatio = { numerator: { value: 1, comparator }, denominator: { value: 16 } };
  expect(value({ valueRatio })).toEqual(['SN', expected, '']);
});
