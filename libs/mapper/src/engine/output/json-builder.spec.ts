import fc from 'fast-check';
import { rendered } from '../../../../../test/support/mapper.js';

const json = (template, data?, options?) => rendered(template, data, { type: 'json', ...options });
const hostile = fc
  .array(
    fc.oneof(
      fc.constantFrom('"', '\\', '\n', '","b":"', '}', ']', ',', '{{ a }}', '<', '&', "'"),
      fc.string({ unit: 'grapheme' }),
    ),
  )
  .map((parts) => `x${parts.join('')}`);

it.each([
  ['in a string', '{"a": "{{ text }}"}'],
  ['outside one', '{"a": {{ text }}}'],
  ['escaped by the template', '{"a": "{{ text | escape_special_chars }}"}'],
  ['as JSON', '{"a": {{ text | to_json_string }}}'],
  ['captured', '{% capture c %}{{ text }}{% endcapture %}{"a": "{{ c }}"}'],
  ['captured with its markup', '{% capture c %}"a": "{{ text }}"{% endcapture %}{ {{ c }} }'],
  ['through a partial', `{ {{ text | to_array | batch_render: 'pair', 'value' }} }`],
  ['echoed', '{"a": "{% echo text %}"}'],
  ['in a difference', '{% mergeDiff none %}{"a": "{{ text }}"}{% endmergeDiff %}'],
])('keeps any text as it is %s', (_, template) => {
  const templates = { pair: '"a": "{{ value }}",' };
  fc.assert(
    fc.property(hostile, (text) => expect(json(template, { text, none: {} }, { templates }).json).toEqual({ a: text })),
    { seed: 7, numRuns: 60 },
  );
});

it('reads any JSON that has nothing to remove as JSON.parse does', () => {
  const leaf = fc.oneof(
    fc.boolean(),
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).filter(Boolean),
    hostile,
  );
  const object = (value) => fc.dictionary(fc.stringMatching(/^[a-z]{1,3}$/), value, { minKeys: 1 });
  fc.assert(
    fc.property(object(fc.oneof(leaf, object(leaf), fc.array(leaf, { minLength: 1 }))), (value) => {
      expect(json(`{% raw %}${JSON.stringify(value, null, 1)}{% endraw %}`).json).toEqual({ ...value });
    }),
    { seed: 7, numRuns: 100 },
  );
});

it('removes spare commas, empty things and repeated objects', () => {
  const template = `{ "a": [{"x": 1}, {"x": 1, "y": ""}, {"x": 2}, {}, 1, 1,],

    "b": { "c": { "d": [] } },, "e": , "f": "{{ nothing }}", "g": false, "h": 0, "h": "", }`;
  expect(json(template).json).toEqual({ a: [{ x: 1 }, { x: 2 }, 1, 1], g: false, h: 0 });
});

it("keeps a number's trailing zeros, and drops its leading ones", () => {
  const template = '[{{ a }}, {{ b }}, {{ c }}, {{ d }}, -{{ e }}, 1.10]';
  expect(json(template, '{"a": "007.50", "b": "+.5", "c": 1.500, "d": "1,5", "e": 2}').text).toBe(
    '[7.50,0.5,1.500,"1,5",-2,1.10]',
  );
});

it('keeps the places of a list of primitives that has extensions', () => {
  const value = { given: ['a', null, 'b'], _given: [{ id: 'x' }, { id: 'x' }, null] };
  expect(json('{{ msg }}', value).json).toEqual(value);
});

it('joins the entries of one resource', () => {
  const entry = (rest) => `{"resource": {"resourceType": "Patient", "id": "1", ${rest}}},`;
  const template = `{"resourceType": "Bundle", "type": "collection", "entry": [${entry('"name": [{"text": "A"}]')}${entry('"name": [{"text": "B"}], "active": true')}]}`;
  expect(json(template).all('Patient')).toEqual([
    { resourceType: 'Patient', id: '1', name: [{ text: 'A' }, { text: 'B' }], active: true },
  ]);
});

it.each([
  ['{\n"a": 1,\n"b": oops\n}', 'line 3: The output is not JSON: oops needs quotes.'],
  ['{% if true -%}\n\n{"a": 1]{% endif %}', 'line 3: The output is not JSON: ] closes nothing.'],
  ['{\n"a": [1,\n', 'line 3: The output is not JSON: a [ is not closed.'],
  ['{"a": "1}', 'line 1: The output is not JSON: a string is not closed.'],
  ['{} {}', 'line 1: The output is not JSON: a second value follows the first.'],
  ['['.repeat(101), 'line 1: The output is not JSON: it is nested deeper than 100 levels.'],
])('says where %j is not JSON', (template, expected) =>
  expect(() => json(template)).toThrow(`Template root, ${expected}`),
);

it('escapes what HTML inserts, once', () => {
  const template = '{% capture c %}<b>{{ a }}</b>{% endcapture %}<p title="{{ a }}">{{ a | escape }}{{ c }}</p>';
  const safe = '&lt;i&gt;&quot;&#39;&amp;';
  expect(rendered(template, { a: `<i>"'&` }, { type: 'html' }).text).toBe(
    `<p title="${safe}">${safe}<b>${safe}</b></p>`,
  );
});
