import fc from 'fast-check';
import { RESOURCE_TYPES, typeInfo } from '../definitions/tables.js';
import { Decimal } from '../json/decimal.js';
import { Conformance } from '../profiles/conformance.js';
import { validateResource } from './structure.js';

const conformance = new Conformance();
const issuesOf = (value: unknown) => validateResource(value, conformance);
const found = (value: unknown) => issuesOf(value).map(({ code, path }) => `${code} ${path}`);

const patient = (elements: object) => ({ resourceType: 'Patient', ...elements });
const observation = (elements: object) => ({
  resourceType: 'Observation',
  status: 'final',
  code: { text: 'x' },
  ...elements,
});
const extended = { extension: [{ url: 'http://example.org/note', valueString: 'x' }] };
const holding = (type: string, value: unknown) => patient({ extension: [{ url: 'urn:x', [`value${type}`]: value }] });
const div = (inner: string) => `<div xmlns="http://www.w3.org/1999/xhtml">${inner}</div>`;
const narrated = (xhtml: string) => patient({ text: { status: 'generated', div: xhtml } });

describe('validation against R4', () => {
  it.each<[object, string]>([
    [{ resourceType: 'Nurse' }, 'structure Resource'],
    [patient({ nickname: 'x' }), 'structure Patient.nickname'],
    [patient({ name: { family: 'x' } }), 'structure Patient.name'],
    [patient({ gender: ['male'] }), 'structure Patient.gender'],
    [patient({ name: [] }), 'structure Patient.name'],
    [patient({ name: [{ id: 'a' }] }), 'structure Patient.name[0]'],
    [patient({ active: null, _active: extended }), 'structure Patient.active'],
    [patient({ name: [{ given: ['a', null] }] }), 'structure Patient.name[0].given[1]'],
    [patient({ name: [{ given: ['a', 'b'], _given: [extended] }] }), 'structure Patient.name[0].given'],
    [patient({ _name: [extended] }), 'structure Patient._name'],
    [patient({ deceasedBoolean: true, _deceasedDateTime: extended }), 'structure Patient._deceasedDateTime'],
    [patient({ gender: 'bogus' }), 'code-invalid Patient.gender'],
    [observation({ status: undefined }), 'required Observation.status'],
    [observation({ subject: { reference: 'Encounter/1' } }), 'value Observation.subject'],
    [observation({ subject: { reference: 'Encounter?identifier=a|b' } }), 'value Observation.subject'],
    [observation({ subject: { reference: 'Patient/1', type: 'Group' } }), 'value Observation.subject.type'],
    [observation({ code: { coding: [{ system: 'local' }] } }), 'value Observation.code.coding[0].system'],
    [
      { resourceType: 'Condition', subject: { display: 'x' }, clinicalStatus: { text: 'active' } },
      'code-invalid Condition.clinicalStatus',
    ],
    [
      { resourceType: 'Bundle', type: 'collection', entry: [{ resource: patient({ id: 'a_b' }) }] },
      'value Bundle.entry[0].resource.id',
    ],
    [
      { resourceType: 'Parameters', parameter: [{ name: 'p', resource: patient({ active: 1 }) }] },
      'structure Parameters.parameter[0].resource.active',
    ],
  ])('finds the one fault in %j', (resource, expected) => {
    expect(found(resource)).toEqual([expected]);
  });

  it.each([
    patient({ name: [{ given: ['a', null], _given: [null, extended] }] }),
    observation({ status: undefined, _status: extended }),
    observation({
      subject: { reference: 'urn:uuid:1' },
      performer: [{ reference: 'Patient?identifier=http://a/Task/1|b' }],
    }),
    observation({ contained: [patient({ id: 'p' })], subject: { reference: '#p' } }),
    observation({ effectivePeriod: { start: '2024-01-01T12:00:00+05:00', end: '2024-01-01T08:00:00Z' } }),
    narrated(div('<p class="a">1 &lt; 2&#160;<br/><!-- note --></p>')),
  ])('accepts %j', (resource) => {
    expect(issuesOf(resource)).toEqual([]);
  });

  it.each<[string, unknown[], unknown[]]>([
    ['Date', ['2024', '2024-02-29', '2000-02-29'], ['2023-02-29', '1900-02-29', '2024-04-31', '0000', '2024-1-1']],
    ['DateTime', ['2024-05', '2016-12-31T23:59:60Z'], ['2024-05-01T10:00:00', '2024-05-01T10:00Z']],
    ['Instant', ['2024-05-01T10:00:00.123+14:00'], ['2024-05-01']],
    ['Time', ['23:59:59'], ['24:00:00']],
    ['Integer', [-2147483648, 2147483647], [2147483648, 1.5, new Decimal('1.0'), '1']],
    ['PositiveInt', [1], [0]],
    ['Decimal', [new Decimal('1.50'), 2], ['1.5']],
    ['String', ['😀'], ['', 'a\0', '\ud800', 'a'.repeat(1024 * 1024 + 1)]],
    ['Code', ['a b'], [' a', 'a  b', 'a ']],
    ['Oid', ['urn:oid:1.2.0'], ['1.2', 'urn:oid:1.02']],
    ['Uri', ['urn:x'], ['a b']],
    ['Base64Binary', ['YQ==', 'YWJj\nYQ==', 'YWJj'.repeat(3e6)], ['YQ', 'Y=Q=', `${'YWJj'.repeat(3e6)}!`]],
  ])('tells a right %s from a wrong one', (type, right, wrong) => {
    expect(right.map((value) => issuesOf(holding(type, value)).length)).toEqual(right.map(() => 0));
    expect(wrong.map((value) => issuesOf(holding(type, value)).length)).toEqual(wrong.map(() => 1));
  });

  it.each([
    '<div>x</div>',
    div(' '),
    div('<p>x'),
    div('&nbsp;'),
    div('<script>x</script>'),
    div('<p onclick="x">x</p>'),
    div('<a href="java&#115;cript:x">x</a>'),
    div('x<!--><script>x</script>-->'),
    div('x') + div('x'),
  ])('refuses the narrative %s', (xhtml) => {
    expect(found(narrated(xhtml))).toEqual(['value Patient.text.div']);
  });

  const code = { coding: [{ system: 'http://loinc.org', code: '1-8' }] };
  it.each<[string, object]>([
    ['ext-1', patient({ extension: [{ url: 'urn:x' }] })],
    ['dom-3', patient({ contained: [patient({ id: 'p' })] })],
    [
      'dom-4',
      observation({ contained: [patient({ id: 'p', meta: { versionId: '1' } })], subject: { reference: '#p' } }),
    ],
    ['ref-1', observation({ subject: { reference: '#p' } })],
    ['qty-3', observation({ valueQuantity: { code: 'mg' } })],
    ['sqty-1', observation({ referenceRange: [{ low: { value: 1, comparator: '<' } }] })],
    ['rng-2', observation({ valueRange: { low: { value: new Decimal('2.0') }, high: { value: 1 } } })],
    ['per-1', observation({ effectivePeriod: { start: '2024-02', end: '2024-01-31' } })],
    ['obs-6', observation({ valueString: 'x', dataAbsentReason: { text: 'x' } })],
    ['obs-7', observation({ code, valueString: 'x', component: [{ code }] })],
    ['pat-1', patient({ contact: [{ gender: 'male' }] })],
    ['cnt-3', holding('Count', { value: 1.5, code: '1', system: 'http://unitsofmeasure.org' })],
    [
      'ras-1',
      {
        resourceType: 'RiskAssessment',
        status: 'final',
        subject: { display: 'x' },
        prediction: [{ probabilityRange: { low: { value: 1 } } }],
      },
    ],
    ['bdl-3', { resourceType: 'Bundle', type: 'transaction', entry: [{ resource: patient({}) }] }],
  ])('enforces %s', (key, resource) => {
    expect(issuesOf(resource).map(({ severity, message }) => `${severity} ${message.split(':')[0]}`)).toEqual([
      `error ${key}`,
    ]);
  });

  it('stops at 100 errors, and at deep nesting', () => {
    expect(issuesOf(patient({ name: Array(5000).fill(1) }))).toHaveLength(100);
    let extension: object = extended;
    for (let depth = 0; depth < 20_000; depth++) extension = { extension: [{ url: 'urn:x', ...extension }] };
    expect(issuesOf(patient(extension))[0]?.message).toMatch(/nested deeper/);
  });

  it('never throws', () => {
    const leaf = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom('#', '2024', 'final', new Decimal('1.0')));
    const shaped = (type: string, depth: number): fc.Arbitrary<unknown> => {
      const elements = [...(typeInfo(type)?.elements.values() ?? [])];
      if (elements.length === 0 || depth === 0) return leaf;
      const entry = fc.constantFrom(...elements).chain(({ name, type: inner, isArray }) => {
        const item = shaped(inner, depth - 1);
        const value = isArray ? fc.array(item, { minLength: 1, maxLength: 2 }) : item;
        return fc.tuple(fc.constantFrom(name, name, name, `_${name}`), fc.oneof(value, value, leaf));
      });
      return fc.array(entry, { maxLength: 4 }).map(Object.fromEntries);
    };
    const resource = fc
      .constantFrom(...RESOURCE_TYPES)
      .chain((resourceType) => shaped(resourceType, 3).map((elements) => ({ ...(elements as object), resourceType })));
    fc.assert(
      fc.property(fc.oneof(leaf, resource, resource), (value) => {
        const issues = validateResource(value, conformance, { profiles: conformance.profilesOf('Observation') });
        expect(issues.filter(({ path, message }) => !path || !message)).toEqual([]);
      }),
      { seed: 4001, numRuns: 1500 },
    );
  });
});
