import type { Resource } from '../resource.js';
import { validateResource } from '../validation/structure.js';
import { Conformance } from './conformance.js';

const US_CORE = 'http://hl7.org/fhir/us/core/StructureDefinition/us-core-';
const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const URL = 'http://example.org/profile';

function found(resource: object, url: string, definitions: Resource[] = []): string[] {
  const issues = validateResource({ ...resource, meta: { profile: [url] } }, new Conformance(definitions));
  return issues.map(({ severity, code, path }) => `${severity === 'error' ? code : severity} ${path}`);
}

function profile(rules: Record<string, object>, rest: object = {}): Resource {
  const element = Object.entries(rules).map(([id, rule]) => ({ id, path: id.replace(/:[^.]+/g, ''), ...rule }));
  const base = { url: URL, type: 'Patient', baseDefinition: `${CORE}Patient` };
  return { resourceType: 'StructureDefinition', ...base, differential: { element }, ...rest };
}

const patient = (elements: object) => ({ resourceType: 'Patient', ...elements });
const concept = (system: string, code: string) => ({ coding: [{ system, code }] });
const category = (code: string) => [concept('http://terminology.hl7.org/CodeSystem/observation-category', code)];
const subject = { reference: 'Patient/1' };
const result = { resourceType: 'Observation', status: 'final', code: { text: 'x' }, subject };

describe('the built-in profiles', () => {
  const lab = { ...result, category: category('laboratory'), valueString: 'x' };
  const report = {
    ...result,
    resourceType: 'DiagnosticReport',
    category: [concept('http://terminology.hl7.org/CodeSystem/v2-0074', 'LAB')],
    effectiveDateTime: '2024-05-01',
  };
  const order = { resourceType: 'ServiceRequest', status: 'active', intent: 'order', subject };

  it.each<[string, object, string[]]>([
    ['observation-lab', lab, []],
    ['observation-lab|6.1.0', { ...lab, category: category('exam') }, ['required Observation.category']],
    ['observation-lab', { ...lab, subject: { reference: 'Group/1' } }, ['value Observation.subject']],
    ['observation-lab', { ...lab, valueString: undefined }, ['invariant Observation']],
    ['observation-lab', { ...lab, effectiveDateTime: '2024-05' }, ['invariant Observation.effectiveDateTime']],
    [
      'observation-lab',
      { ...lab, valueString: undefined, valueQuantity: { system: 'urn:x', code: 'g' } },
      ['invariant Observation.valueQuantity'],
    ],
    ['diagnosticreport-lab', report, ['invariant DiagnosticReport']],
    ['diagnosticreport-lab', { ...report, status: 'registered' }, []],
    ['diagnosticreport-note', report, []],
    ['servicerequest', order, ['required ServiceRequest.code']],
    [
      'careteam',
      { resourceType: 'CareTeam', subject, participant: [{ member: subject }] },
      ['required CareTeam.participant[0].role'],
    ],
    ['careteam', lab, ['invalid Observation.meta.profile[0]']],
    ['none', lab, ['warning Observation.meta.profile[0]']],
  ])('judge a claim of %s (%#)', (name, resource, expected) => {
    expect(found(resource, US_CORE + name)).toEqual(expected);
  });

  it('give way to a loaded one of the same URL', () => {
    const url = `${US_CORE}servicerequest`;
    const own = profile({}, { url, type: 'ServiceRequest', baseDefinition: `${CORE}ServiceRequest` });
    expect(found(order, url, [own])).toEqual([]);
    expect(new Conformance([own]).profilesOf('ServiceRequest')).toEqual([url]);
  });

  it("include R4's blood pressure, whose slices lie within slices", () => {
    const part = (code: string) => ({
      code: concept('http://loinc.org', code),
      valueQuantity: { value: 90, unit: 'mmHg', system: 'http://unitsofmeasure.org', code: 'mm[Hg]' },
    });
    const code = concept('http://loinc.org', '85354-9');
    const pressure = { ...result, code, category: category('vital-signs'), effectiveDateTime: '2024-05-01' };
    expect(found({ ...pressure, component: [part('8480-6'), part('8462-4')] }, `${CORE}bp`)).toEqual([]);
    expect(found({ ...pressure, component: [part('8480-6'), part('1-8')] }, `${CORE}bp`)).toEqual([
      'required Observation.component',
    ]);
  });
});

describe('a loaded profile', () => {
  const sliced = (slicing: object) =>
    profile({
      'Patient.identifier': { slicing: { discriminator: [{ type: 'value', path: 'system' }], ...slicing } },
      'Patient.identifier:a': { max: '1' },
      'Patient.identifier:a.system': { fixedUri: 'urn:a' },
      'Patient.identifier:a.value': { maxLength: 2 },
      'Patient.identifier:b': { patternIdentifier: { system: 'urn:b' } },
    });
  const identified = (...systems: string[]) =>
    patient({ identifier: systems.map((name) => ({ system: `urn:${name}` })) });

  it('enforces slices', () => {
    expect(found(identified('c', 'b', 'a'), URL, [sliced({})])).toEqual([]);
    expect(found(identified('a', 'a'), URL, [sliced({})])).toEqual(['structure Patient.identifier']);
    for (const [slicing, systems] of [
      [{ rules: 'closed' }, ['a', 'c']],
      [{ rules: 'openAtEnd' }, ['c', 'a']],
      [{ ordered: true }, ['b', 'a']],
    ] as const) {
      expect(found(identified(...systems), URL, [sliced(slicing)])).toEqual(['structure Patient.identifier[1]']);
    }
    const long = patient({ identifier: [{ system: 'urn:a', value: 'abc' }, { value: 'abc' }] });
    expect(found(long, URL, [sliced({})])).toEqual(['too-long Patient.identifier[0].value']);
  });

  it('adds to its base', () => {
    const derived = profile({ 'Patient.identifier:b': { min: 1 } }, { url: 'urn:derived', baseDefinition: URL });
    expect(found(identified('b'), 'urn:derived', [sliced({}), derived])).toEqual([]);
    expect(found(identified('a'), 'urn:derived', [sliced({}), derived])).toEqual(['required Patient.identifier']);
  });

  it('enforces types, fixed values and invariants', () => {
    const rules = profile({
      Patient: { constraint: [{ key: 'x-1', severity: 'error', human: 'x', expression: 'birthDate < @2000-01-01' }] },
      'Patient.deceased[x]': { type: [{ code: 'boolean' }] },
      'Patient.maritalStatus': { fixedCodeableConcept: { text: 'x' } },
    });
    const right = patient({ birthDate: '1940-01-01', deceasedBoolean: true, maritalStatus: { text: 'x' } });
    const wrong = patient({ birthDate: '2001-01-01', deceasedDateTime: '2024', maritalStatus: { id: 'a', text: 'x' } });
    expect(found(right, URL, [rules])).toEqual([]);
    expect(found(wrong, URL, [rules])).toEqual([
      'invariant Patient',
      'structure Patient.deceasedDateTime',
      'value Patient.maritalStatus',
    ]);
  });

  it('enforces extensions', () => {
    const url = `${CORE}patient-birthPlace`;
    const rules = [profile({ 'Patient.extension:place': { min: 1, type: [{ code: 'Extension', profile: [url] }] } })];
    expect(found(patient({ extension: [{ url, valueAddress: { city: 'Oulu' } }] }), URL, rules)).toEqual([]);
    expect(found(patient({}), URL, rules)).toEqual(['required Patient.extension']);
    expect(found(patient({ extension: [{ url, valueString: 'Oulu' }] }), URL, rules)).toEqual([
      'structure Patient.extension[0].valueString',
    ]);
  });

  it('enforces a required binding only where it can expand the value set', () => {
    const rules = profile({ 'Patient.maritalStatus': { binding: { strength: 'required', valueSet: 'urn:set|1' } } });
    const include = [{ system: 'urn:codes', filter: [{ property: 'concept', op: 'is-a', value: 'a' }] }];
    const set = { resourceType: 'ValueSet', url: 'urn:set', compose: { include } };
    const tree = [{ code: 'a', concept: [{ code: 'a1' }] }, { code: 'b' }];
    const codes = { resourceType: 'CodeSystem', url: 'urn:codes', content: 'complete', concept: tree };
    const coded = (code: string) => patient({ maritalStatus: concept('urn:codes', code) });
    expect(found(coded('a1'), URL, [rules, set, codes])).toEqual([]);
    expect(found(coded('b'), URL, [rules, set, codes])).toEqual(['code-invalid Patient.maritalStatus']);
    expect(found(coded('b'), URL, [rules, set])).toEqual(['warning Patient.maritalStatus']);
  });

  it.each([
    profile({}, { baseDefinition: URL }),
    profile({}, { differential: { element: [null] } }),
    profile({ 'Patient.name': { type: 7 } }),
    profile({ Patient: { constraint: [{ key: 'x-1', severity: 'error', human: 'x', expression: '((' }] } }),
  ])('gives only a warning when it is faulty (%#)', (faulty) => {
    expect(found(patient({ name: [{ text: 'x' }] }), URL, [faulty])).toEqual([expect.stringMatching(/^warning/)]);
  });
});
