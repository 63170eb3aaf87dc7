import fc from 'fast-check';
import { timesOf, withParts } from './element-times.js';
import { RECORDED_EXTENSION } from './precedence.js';
import { updated } from './update.js';

const NONE = { replaces: false, clear: [], default: [], add: [] };
const on = (day, resourceType, fields, rules = {}, year = 2026) => ({
  sent: {
    resourceType,
    extension: [{ url: RECORDED_EXTENSION, valueDateTime: `${year}-03-${10 + day}T08:00:00Z` }],
    ...fields,
  },
  rules: { ...NONE, ...rules },
});
const after = (messages) =>
  messages.reduce((stored, { sent, rules }) => updated(stored, structuredClone(sent), rules).resource, undefined);
function contentOf(resource) {
  const content = withParts(resource, () => true);
  return { ...content, telecom: content.telecom?.toSorted((a, b) => a.use.localeCompare(b.use)) };
}

/** A message states a part, clears it, or says nothing of it. */
const part = (rule, ...values) => fc.constantFrom({}, { clear: [rule] }, ...values.map((fields) => ({ fields })));
const phone = (use, value) => ({ telecom: [{ use, value }] });
const patientParts = fc.tuple(
  part('gender', { gender: 'male' }, { gender: 'female' }),
  part('name', { name: [{ family: 'One' }] }, { name: [{ family: 'Other' }] }),
  part('deceasedDateTime', { deceasedDateTime: '2026-03-01' }, { deceasedDateTime: '2026-03-02' }),
  fc.oneof(part('telecom:home', phone('home', '1'), phone('home', '2')), part('telecom:work', phone('work', '3'))),
);

it('gives the same Patient for any order and any repeats of the same messages', () => {
  const story = fc.array(patientParts, { minLength: 2, maxLength: 6 }).chain((all) => {
    const messages = all.map((parts, day) =>
      on(day, 'Patient', Object.assign({}, ...parts.map(({ fields }) => fields)), {
        clear: parts.flatMap(({ clear = [] }) => clear),
      }),
    );
    const twice = [...messages, ...messages];
    return fc.tuple(fc.constant(messages), fc.shuffledSubarray(twice, { minLength: twice.length }));
  });
  fc.assert(
    fc.property(story, ([messages, shuffled]) => {
      expect(contentOf(after(shuffled))).toEqual(contentOf(after(messages)));
      expect(timesOf(after(shuffled))).toEqual(timesOf(after(messages)));
    }),
    { seed: 15, numRuns: 300 },
  );
});

it('lets any statement replace a default, and no default replace a statement', () => {
  const stated = on(1, 'Encounter', { status: 'onleave' });
  const silent = on(2, 'Encounter', { status: 'in-progress' }, { default: ['status'] });
  expect([after([stated, silent]).status, after([silent, stated]).status]).toEqual(['onleave', 'onleave']);
});

it('is not shut by a message with a mistyped year', () => {
  const mistyped = on(1, 'Patient', { gender: 'male' }, {}, 2206);
  expect(after([mistyped, on(2, 'Patient', { gender: 'female' })]).gender).toBe('female');
});

it('does not restart an ended order by a message of the same time', () => {
  const [active, stopped] = ['active', 'stopped'].map((status) => on(1, 'MedicationRequest', { status }));
  expect([after([active, stopped]).status, after([stopped, active]).status]).toEqual(['stopped', 'stopped']);
});
