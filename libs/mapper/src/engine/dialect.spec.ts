import { gzipSync } from 'node:zlib';
import { adt, message, msh, obr, obx, pid } from '../../../../test/support/hl7.js';
import { rendered } from '../../../../test/support/mapper.js';

const text = (template, data?, options?) => rendered(template, data, options).text;

it.each([
  ["'foo' | char_at: 0", 'f'],
  ["'foo' | contains: 'fo'", 'true'],
  ["nothing | contains: ''", 'false'],
  [String.raw`'\E' | escape_special_chars`, String.raw`\\E`],
  [String.raw`'\\E' | unescape_special_chars`, String.raw`\E`],
  ["'v2.16.840' | match: '[0123456789.]+' | first", '2.16.840'],
  [String.raw`'a1 b22' | match: '\d+' | join: '+'`, '1+22'],
  ['"100.01" | to_double', '100.01'],
  // RFC 4648 and FIPS 180.
  ["'foobar' | base64_encode", 'Zm9vYmFy'],
  ["'Zm9vYg==' | base64_decode", 'foob'],
  ["'abc' | sha1_hash", 'a9993e364706816aba3e25717850c26c9cd0d89d'],
  ["'Äiti' | gzip | gunzip_base64_string", 'Äiti'],
  [`'${gzipSync('packed').toString('base64')}' | gunzip_base64_string`, 'packed'],
  ['true | is_nan', 'true'],
  ["'1.5' | is_nan", 'false'],
  ['-2019.6 | abs', '2019.6'],
  ['3 | pow: 3', '27'],
  ['1 | random', '0'],
  ['-5 | sign', '-1'],
  ['-34.53 | truncate_number', '-34'],
  ['5 | divide: 2', '2.5'],
  ["'2001' | add_hyphens_date", '2001'],
  ["'200101' | add_hyphens_date", '2001-01'],
  ["'200101102330-0500' | add_hyphens_date", '2001-01-10'],
  ["'20040629175400000' | format_as_date_time", '2004-06-29T17:54:00.000Z'],
  ["'20040629175400.1234+0215' | format_as_date_time", '2004-06-29T17:54:00.1234+02:15'],
  ["'2004062900+0215' | format_as_date_time: 'utc'", '2004-06-28T21:45:00Z'],
  ['"2021-01-01T00:00:00Z" | add_seconds:100.1, \'utc\'', '2021-01-01T00:01:40.100Z'],
  ['"2021-01-01T00:00:00+02:00" | add_seconds: -60', '2020-12-31T23:59:00+02:00'],
  ["'a' | to_array | concat: nothing | concat: 'b' | join: ','", 'a,b'],
  ['nothing | to_array | size', '0'],
  ["' x ' | generate_id_input: 'Observation', false, 'base'", 'Observation_x_base'],
  ["' ' | generate_id_input: 'Observation', false | generate_uuid", ''],
  // The SHA-256 of "abc" is ba7816bf 8f01cfea 414140de 5dae2223…, and a .NET Guid reverses its first three parts.
  ["'abc' | generate_uuid", 'bf1678ba-018f-eacf-4141-40de5dae2223'],
])('{{ %s }} is %s', (expression, expected) => expect(text(`{{ ${expression} }}`)).toBe(expected));

it('gives times in the local zone, and the present in a .NET format', () => {
  const settings = { localZone: 'Europe/Helsinki' };
  expect(text("{{ '202607011200+0000' | format_as_date_time: 'local' }}", {}, { settings })).toBe(
    '2026-07-01T15:00:00+03:00',
  );
  expect(text("{{ '202601011200' | format_as_date_time }}", {}, { settings })).toBe('2026-01-01T12:00:00+02:00');
  expect(text("{{ '' | now }}")).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
  expect(text("{{ '' | now: 'dddd, dd MMMM yyyy HH:mm:ss' }}")).toMatch(
    /^\w+day, \d\d [A-Z][a-z]+ \d{4} \d\d:\d\d:\d\d$/,
  );
});

it('looks codes up in the table beside the template', () => {
  const Mapping = { 'CodeSystem/Gender': { F: { code: 'female' }, __default__: { code: 'unknown' } } };
  const templates = { 'CodeSystem/CodeSystem': JSON.stringify({ Mapping }) };
  const lookUp = (code, property) =>
    text(`{{ '${code}' | get_property: 'CodeSystem/Gender', '${property}' }}`, {}, { templates });
  expect([lookUp('F', 'code'), lookUp('Q', 'code'), lookUp('F', 'display'), lookUp('F', 'system')]).toEqual([
    'female',
    'unknown',
    'F',
    '',
  ]);
});

it('asks for a translation, and uses the answer on the next run', () => {
  const template = "{{ 'E11' | concept_map_translate: id: 'map', system: 'urn:a', target_system: 'urn:b' }}";
  const [question] = rendered(template).unanswered;
  expect(JSON.parse(question)).toEqual({ id: 'map', system: 'urn:a', target_system: 'urn:b', code: 'E11' });
  expect(text(template, {}, { settings: { translations: { [question]: '250' } } })).toBe('250');
});

describe('on HL7 v2', () => {
  const data = message(
    msh('ORU^R01'),
    pid('1', { 3: 'A^^^X&1.2&ISO~B' }),
    obr('F1'),
    obr('F2'),
    obx('NM', '1'),
    'NTE|1||n',
    obx('NM', '2'),
  );

  it.each([
    [
      "{% assign s = hl7v2Data | get_first_segments: 'PID|ZZZ' %}{{ s.PID.3.1.Value }} {{ s.PID.3.4.2 }} {{ s.PID.3.Repeats[1].1.Value }} {{ s.ZZZ }}",
      'A 1.2 B ',
    ],
    [
      "{% assign s = msg | get_first_segments: 'MSH' %}{{ s.MSH.1.Value }}{{ s.MSH.2.Value }} {{ s.MSH.9.2.Value }}",
      '|^~\\& R01',
    ],
    ["{% assign s = msg | get_segment_lists: 'OBX' %}{% for o in s.OBX %}{{ o.5.Value }}{% endfor %}", '12'],
    [
      "{% assign s = msg | get_segment_lists: 'OBR' %}{% for o in s.OBR %}{% assign r = msg | get_related_segment_list: o, 'OBX' %}{{ r.OBX | size }}{% endfor %}",
      '02',
    ],
    ["{% assign p = msg | get_parent_segment: 'OBX', 1, 'OBR' %}{{ p.OBR.3.Value }}", 'F2'],
    ["{{ msg | has_segments: 'PID|OBX' }} {{ msg | has_segments: 'PID|PV1' }}", 'true false'],
    [
      "{% assign parts = msg | split_data_by_segments: 'OBR' %}{% for p in parts %}{{ p.Meta | join: ',' }};{% endfor %}",
      'MSH,PID;OBR;OBR,OBX,NTE,OBX;',
    ],
    [
      "{% assign s = msg | get_first_segments: 'PID' %}{% if s.PID.4 %}4{% endif %}{% if s.PID.1.Value == 1 %}1{% endif %}",
      '1',
    ],
  ])('%s', (template, expected) => expect(text(template, data)).toBe(expected));

  it('reports the segments that a template did not read', () => {
    expect(rendered("{% assign s = msg | get_first_segments: 'PID|OBR' %}{{ s.PID.5.Value }}", data).warnings).toEqual([
      'Segments that were not mapped: OBR (2), OBX (2), NTE.',
    ]);
  });
});

it('finds sections by title and by template id, under names that start with a digit', () => {
  const section = (id, title, entry) =>
    `<v3:component><v3:section><v3:templateId root="${id}"/><v3:title>${title}</v3:title><v3:entry n="${entry}"/></v3:section></v3:component>`;
  const sections = section('2.16.5.1', 'Active Problems', 1) + section('2.16.50', 'Old problems', 2);
  const data = `<v3:ClinicalDocument xmlns:v3="urn:hl7-org:v3"><v3:component><v3:structuredBody>${sections}</v3:structuredBody></v3:component></v3:ClinicalDocument>`;
  const template = `{%- assign a = msg | get_first_ccda_sections: 'Active Problems' -%}
    {%- assign b = msg | get_ccda_section_lists: 'Problems' -%}
    {%- assign c = msg | get_first_ccda_sections_by_template_id: '2.16.5.1' -%}
    {{ a.Active_Problems.title._ }}/{{ b.Problems.size }}/{{ c.2_16_5_1.entry | to_array | batch_render: 'Entry/one', 'entry' }}`;
  const result = rendered(template, data, { templates: { 'Entry/one': '<{{ entry.n }}>' } });
  expect([result.text, result.warnings]).toEqual([
    'Active Problems/2/<1>',
    ['The section Old problems was not mapped.'],
  ]);
});

it('includes with arguments, and evaluates to trimmed text or nil', () => {
  const templates = { 'Utils/Id': '\n {{ obj }}{{ outer }} \n', Empty: ' ' };
  const template = `{% assign outer = '!' %}{% evaluate id using 'Utils/Id' obj:msg.a -%}{% evaluate none using 'Empty' %}[{{ id }}]{% if none %}some{% endif %}{% include 'Utils/Id' obj: 2 %}`;
  expect(text(template, { a: 1 }, { templates })).toBe('[1!]\n 2! \n');
});

it('merges a difference into an object', () => {
  const template = '{% mergeDiff msg -%} { "a": "", "b": "{{ b }}!", "value[x]": 2, } {% endmergeDiff -%}';
  expect(rendered(template, { a: 1, b: 'x', valueInteger: 1, c: [1] }, { type: 'json' }).json).toEqual({
    b: 'x!',
    valueInteger: 2,
    c: [1],
  });
});

it.each([
  ["\n{% include '../package.json' %}", 'Template root, line 2: There is no template named ../package.json.'],
  ["{% render 'package.json' %}", 'Template root, line 1: There is no template named package.json.'],
  ["{% layout 'package.json' %}", 'Template root, line 1: tag "layout" not found.'],
  ['\n\n{{ 1 | nonsense }}', 'Template root, line 3: undefined filter: nonsense.'],
  ["{% include 'inner' %}", 'Template inner, line 2: The result is not a finite number.'],
  ["{% include 'root' %}", 'Template root, line 1: Templates include each other more than 100 deep.'],
  ['{% for a in (1..1000000000) %}{% endfor %}', 'Template root, line 1: memory alloc limit exceeded.'],
  ["{{ '5A==' | base64_decode }}", 'Template root, line 1: The text is not valid UTF-8.'],
  ["{{ '20260230' | add_hyphens_date }}", 'Template root, line 1: The value is not a real time'],
])('refuses %j with its place and cause', (template, expected) => {
  expect(() => rendered(template, {}, { templates: { inner: '\n{{ 1 | divide: 0 }}' } })).toThrow(expected);
});

it('stops at its deadline, and says where it was', () => {
  const endless = '\n{% for a in (1..9999) %}{% for b in (1..9999) %}{% endfor %}{% endfor %}';
  expect(() => rendered(endless, {}, { settings: { seconds: 0 } })).toThrow(
    'Template root, line 2: The conversion took more than',
  );
});

it('shows a template nothing of the program', () => {
  expect(text('{{ msg.constructor }}{{ msg.__proto__ }}{{ msg.a.constructor.name }}{{ process }}', { a: 'x' })).toBe(
    '',
  );
  expect(() => text('{{ msg.constructor.constructor }}', adt('A01', pid('1')))).toThrow('Template root, line 1');
});

it('finds the nearest variable in another letter case, but not from an isolated partial', () => {
  const templates = { Show: '[{{ NAME }}]' };
  const template =
    "{% include 'Show' %}{% include 'Show' name: 'inner' %}{% include 'Show' %}{% render 'Show' name: 1 %}";
  expect(text(template, { Name: 'outer' }, { templates })).toBe('[outer][inner][outer][]');
});

it('takes what DotLiquid does', () => {
  const template = `{% assign patientId = 'ab' %}{{ PatientId | Upcase }}{% if false %}{% elseif a && patientId startswith 'a' %} || {{ '&&' }}{% endif %}
    {%- if patientId endswith 'a' || false %}!{% endif %}{% if PV1..16 %}?{% endif %}{% for n in (1..2) %}{{ n }}{% endfor %}`;
  expect(text(template, { a: 1 })).toBe('AB || &&12');
});
