import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { message, msh, obr, obx, pid } from '../../../../test/support/hl7.js';
import { rendered } from '../../../../test/support/mapper.js';
import { CONVERTER_MARK, templateAt, templatesIn } from './templates.js';

const RUNS = { seed: 15, numRuns: 100 };
const text = (template, data?, options?) => rendered(template, data, options).text;
const json = (template, data?, options?) => rendered(template, data, { type: 'json', ...options }).json;

describe('in any template', () => {
  const data = { name: 'Test', at: 1, list: ['a', 'b'], sex: 'F', kind: { text: 'A "note"' } };

  it.each([
    ['{% assign a = {{msg.name}} %}{{ a }}', 'Test'],
    ['{% if {{ name }} == "Test" %}{{ list[1] }}{% endif %}', 'b'],
    ['{% assign a = list[{{at}}] | append: {{ name }} %}{{ a }}', 'bTest'],
    ["{% assign a = '{{name}}' %}{{ a }}", '{{name}}'],
    ["{% if sex == 'M' %}m{% else if sex == 'F' %}f{% else %}?{% endif %}", 'f'],
    ["{% if sex == 'M' %}m{% else if sex == 'U' %}u{% endif %}", ''],
    ['{{{name}} {{ kind..text | size -%}}', 'Test 8'],
    ['{% for n in (at..2) %}{{ n }}{% endfor %}', '12'],
    [`{{ '{"a": [{"b": "c"},],}' | evaluate: 'a[0].b' }}`, 'c'],
    ["{{ '2026-03-01T08:00:00-05:00' | format_as_hl7v2_date_time }}", '20260301080000-0500'],
    ["{{ '2026-03' | format_as_hl7v2_date_time }}", '202603'],
  ])('%s is %j', (template, expected) => expect(text(template, data)).toBe(expected));

  // The letters are those of .NET's custom date and time format strings.
  it.each([
    ['yyyy-MM-dd', '2026-03-01'],
    ['yyyy-MM-ddTHH:mm:ss.fff%K', '2026-03-01T00:05:09.120+02:00'],
    ['ss.FFFF', '09.12'],
    ['ddd d MMM yy, h:mm tt zz', 'Sun 1 Mar 26, 12:05 AM +02'],
    [String.raw`'day' dd \d`, 'day 01 d'],
    ['s', '2026-03-01T00:05:09'],
    ['%Y, added', '2026, added'],
  ])('gives a date in the format %s', (format, expected) =>
    expect(text('{{ at | date: format }}', { at: '2026-03-01T00:05:09.12+02:00', format })).toBe(expected),
  );

  it("keeps any time's day and offset in a .NET format", () => {
    const instants = fc.date({ min: new Date(0), max: new Date('2099-01-01'), noInvalidDate: true });
    fc.assert(
      fc.property(instants, fc.constantFrom('Z', '+05:30', '-11:00'), (instant, offset) => {
        const at = instant.toISOString().replace('Z', offset);
        expect(text("{{ at | date: 'yyyy-MM-ddTHH:mm:ss.fffK' }}", { at })).toBe(at);
      }),
      RUNS,
    );
  });

  it('keeps JSON as JSON through a default, and leaves out what is missing', () => {
    fc.assert(
      fc.property(fc.string(), (words) => {
        const kind = { text: `"${words}` };
        const template = `{"a": {{ kind | to_json_string | default: '""' }}, "b": {{ no | to_json_string | default: '""' }},
          "c": {{ no | json | default: '[1]' }}, "d": {{ no | json | default: kind.text }} }`;
        expect(json(template, { kind })).toEqual({ a: kind, c: [1], d: kind.text });
      }),
      RUNS,
    );
  });

  it.each([
    ['tel: 555-0100', String.raw`^tel:\s*`, '', '555-0100'],
    ['tel:555', '^tel:', '', '555'],
    ['a1b22', '[0-9]+', '#', 'a#b#'],
    ['03/2026', String.raw`(\d+)/(?<year>\d+)`, '${year}-$1', '2026-03'],
    ['abc', '.', '-', 'abc'],
    ['a^b', '^', ' ', 'a b'],
    ['1^LN', '^LN', '', '1'],
    ['ab', '\\.br\\', ' ', 'ab'],
  ])('replaces in %j what %j means', (value, wanted, by, expected) =>
    expect(text('{{ value | replace: wanted, by }}', { value, wanted, by })).toBe(expected),
  );

  it('replaces any text that is there as text', () => {
    fc.assert(
      fc.property(fc.string({ minLength: 1 }), (wanted) => {
        expect(text("{{ wanted | replace: wanted, 'x' }}", { wanted })).toBe('x');
      }),
      RUNS,
    );
  });

  it('passes over a full stop in place of a comma', () => expect(json('{"a": [1]. "b": 2}')).toEqual({ a: [1], b: 2 }));
});

describe("in a template of FHIR Converter's", () => {
  const templates = { Item: `${CONVERTER_MARK}{{ item }}/{{ all.size }}`, Name: '{{ msg.name }}' };

  it.each([
    ["{{ 'a.b' | replace: '.', '-' }}", '---'],
    ["{{ no | prepend: 'Patient/' }}{{ no | append: 'x' }}{{ no | plus: 1 }}", ''],
    ["{{ 'a^^b' | split: '^' | join: '-' }}", 'a-b'],
    ['{{ no | sign }}', '0'],
    ["{{ '2026-03-01T08:07:00Z' | date: '%m' }}", '7'],
    ['{% assign ab = 1 %}{% assign aB = 2 %}{{ ab }}{{ AB }} {{ firstName }}', '22 Aino'],
    ["{{ list | batch_render: 'Item', 'Item', 'all' }}", '1/2,2/2,'],
    ["{% include 'Name' msg %}", 'Test'],
  ])('%s is %j', (template, expected) => {
    const data = { name: 'Test', firstName: 'Aino', list: [1, 2] };
    expect(text(CONVERTER_MARK + template, data, { templates })).toBe(expected);
  });

  it('takes a missing index for the first segment', () => {
    const data = message(msh('ORU^R01'), pid('1'), obr('F1'), obx('NM', '1'));
    const template = "{% assign p = hl7v2Data | get_parent_segment: 'OBX', {{no}}, 'OBR' %}{{ p.OBR.3.Value }}";
    expect(text(CONVERTER_MARK + template, data)).toBe('F1');
  });

  it('warns of an unknown filter only when it is reached', () => {
    const result = rendered(`${CONVERTER_MARK}{{ 'a' | nonsense: 1 }}{% if false %}{{ 'b' | other }}{% endif %}`);
    expect([result.text, result.warnings]).toEqual(['a', [expect.stringContaining('no filter nonsense')]]);
  });

  it('sees XML in the form that its ids are made from', () => {
    const xml = '<a xmlns="urn:x" xmlns:s="urn:s">one<b/><!--1--><s:c s:d="e"></s:c><b></b>t\nwo<!--2--></a>';
    expect(text(`${CONVERTER_MARK}{{ msg.a | to_json_string }}`, xml)).toBe(
      '{"xmlns":"urn:x","xmlns:s":"urn:s","b":[null,""],"#comment":[],"s_c":{"s:d":"e"},"_":["two","one"]}',
    );
  });

  it('still refuses a DOCTYPE', () => expect(() => text(CONVERTER_MARK, '<!DOCTYPE a><a/>')).toThrow('DOCTYPE'));
});

it("marks the templates of a set that has FHIR Converter's metadata, and no others", () => {
  const folder = mkdtempSync(join(tmpdir(), 'templates-'));
  const files = {
    'Set/metadata.json': '{"type": "hl7v2"}',
    'Set/A.liquid': 'a',
    'Set/In/_B.liquid': 'b',
    'C.liquid': 'c',
  };
  try {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    expect(Object.fromEntries(templatesIn(folder).map((one) => [one.name, one.text]))).toEqual({
      'Set/A': `${CONVERTER_MARK}a`,
      'Set/In/B': `${CONVERTER_MARK}b`,
      C: 'c',
    });
    expect(templateAt(join(folder, 'Set/A.liquid')).text).toBe(`${CONVERTER_MARK}a`);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
