import { bestCode, matchesIn } from './concept-map.js';

const map = {
  resourceType: 'ConceptMap',
  group: [{ element: [{ code: 'F', target: [{ code: 'female', equivalence: 'equal' }] }] }],
};

it.each([
  ['F', undefined, 'female'],
  ['F', false, 'female'],
  ['female', true, 'F'],
  ['F', true, null],
])('translates %s, with reverse %s, to %s', (code, reverse, expected) => {
  expect(bestCode(matchesIn(map, { code, reverse }))).toBe(expected);
});
