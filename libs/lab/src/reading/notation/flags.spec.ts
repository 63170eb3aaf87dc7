import { flagOf, gravestOf, onSide } from './flags.js';

it.each([
  [['CRITICAL'], 'H', 'HH'],
  [['Panic'], 'L', 'LL'],
  [['AA'], undefined, 'AA'],
  [['H', 'Critical'], undefined, 'HH'],
  [['*', 'L', 'LL'], 'L', 'LL'],
  [['*', 'H'], undefined, 'H'],
  [['Abnormal'], 'L', 'L'],
])('reads the marks %j, on the side %s of the range, as %s', (marks, side, flag) => {
  expect(onSide(gravestOf(marks.map(flagOf)) ?? null, side)).toBe(flag);
});
