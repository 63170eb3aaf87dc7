import fc from 'fast-check';
import { Invalid } from '#platform';
import { parseJson } from './json-body.js';

it('gives what JSON.parse gives, or a 400, for any text', () => {
  const damaged = fc
    .tuple(fc.json(), fc.nat(40), fc.string({ maxLength: 2 }))
    .map(([json, at, noise]) => json.slice(0, at) + noise + json.slice(at));
  const holds = fc.property(fc.oneof(fc.json(), damaged), (text) => {
    let parsed;
    try {
      parsed = parseJson(text);
    } catch (error) {
      return error instanceof Invalid;
    }
    return JSON.stringify(parsed) === JSON.stringify(JSON.parse(text));
  });
  expect(fc.check(holds, { seed: 2, numRuns: 500 }).counterexample).toBeNull();
});
