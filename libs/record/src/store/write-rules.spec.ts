import { WriteRules } from './write-rules.js';

const ownerOf = (text) => ({ owns: ({ code }) => code.text === text, route: (id) => `/v2/${text}/${id}` });
const observation = (text) => ({ resourceType: 'Observation', code: { text } });
const scores = { route: (id) => `/v2/assessment/${id}` };

let rules;
beforeEach(() => void (rules = new WriteRules()));

it('refuses a second set of rules for a type, and keeps the first', () => {
  rules.register('Observation', scores);
  expect(() => rules.register('Observation', { route: () => '/v2/meal' })).toThrow(
    'Two modules register the rules of Observation',
  );
  expect(rules.of('Observation')).toBe(scores);
});

it('gives each twin of a shared type to the module that claims it, and the rest to the type’s rules', () => {
  rules.registerOwner('Observation', ownerOf('meal'));
  rules.register('Observation', scores);
  rules.registerOwner('Observation', ownerOf('fall'));
  expect(['meal', 'fall', 'score'].map((text) => rules.ownerOf(observation(text)).route('1'))).toEqual([
    '/v2/meal/1',
    '/v2/fall/1',
    '/v2/assessment/1',
  ]);
});

it('refuses a twin that two modules claim', () => {
  rules.registerOwner('Observation', ownerOf('meal'));
  rules.registerOwner('Observation', ownerOf('meal'));
  expect(() => rules.ownerOf(observation('meal'))).toThrow('Two modules claim the same Observation');
});

it.each(['first', 'second'])('refuses to share a type that FHIR may change, with the owner registered %s', (order) => {
  const steps = [
    () => rules.registerOwner('Patient', ownerOf('meal')),
    () => rules.register('Patient', { ...scores, apply: async () => undefined }),
  ];
  const [first, second] = order === 'first' ? steps : steps.reverse();
  first();
  expect(second).toThrow('Every Patient is a row of one module');
});
