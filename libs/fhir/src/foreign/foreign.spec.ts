import fc from 'fast-check';
import { linkSitesOf } from '../editing/links.js';
import { cloneFhirJson } from '../json/values.js';
import { Conformance } from '../profiles/conformance.js';
import type { JsonObject, Resource } from '../resource.js';
import { validateResource } from '../validation/structure.js';
import { pruneEmpties } from './empties.js';
import { followValidIds, foreignId, keepOriginalId, validId } from './ids.js';
import { absent } from './path-steps.js';
import { repairResource } from './repair.js';
import { unlink } from './unlink.js';

const conformance = new Conformance();
const subject = { reference: 'Patient/p' };
const unknown = absent('unknown');
const coded = (system: string, code: string): JsonObject => ({
  coding: [{ system: `http://terminology.hl7.org/CodeSystem/${system}`, code }],
});
const result = (fields: JsonObject = {}): Resource => ({
  resourceType: 'Observation',
  status: 'final',
  code: { text: 'Weight' },
  subject,
  valueQuantity: { value: 61.5, unit: 'kg' },
  ...fields,
});
const condition = (fields: JsonObject = {}): Resource => ({ resourceType: 'Condition', subject, ...fields });
const allergy = (fields: JsonObject = {}): Resource => ({
  resourceType: 'AllergyIntolerance',
  patient: subject,
  ...fields,
});
const errorsIn = (resource: Resource): unknown[] =>
  validateResource(resource, conformance).filter(({ severity }) => severity === 'error');

const original = (valueString: string): JsonObject => ({
  extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/originalText', valueString }],
});
const xhtml = (inner: string): string => `<div xmlns="http://www.w3.org/1999/xhtml">${inner}</div>`;

const good = { url: 'urn:example:good', valueString: 'Kept' };
/** Elements of an Observation as they were sent, and as they are stored. No two share a name. */
const MENDED: [string, JsonObject, JsonObject][] = [
  ['an extension with no value', { extension: [{ url: 'urn:example:bad' }, good] }, { extension: [good] }],
  ["a primitive's bad extension", { _status: { extension: [{ url: 'no url', valueCode: 'x' }] } }, {}],
  ['a reference of the wrong type', { encounter: { reference: 'Location/1' } }, {}],
  [
    'one that has a display',
    { performer: [{ reference: 'Location/1' }, { reference: 'Device/1', display: 'Scales' }] },
    { performer: [{ display: 'Scales' }] },
  ],
  ['a reference to nothing contained', { specimen: { reference: '#gone' } }, {}],
  ['a type that differs', { device: { reference: 'Device/1', type: 'Group' } }, { device: { reference: 'Device/1' } }],
  ['empty values', { note: [{ text: '' }], basedOn: [], issued: null }, {}],
  ['unknown elements', { remarks: 'Seen', 'a.b': 1, _code: { id: 'x' } }, {}],
  [
    'an offset with no colon',
    { effectiveDateTime: '2026-03-01T08:00:00+0000' },
    { effectiveDateTime: '2026-03-01T08:00:00+00:00' },
  ],
  ['an item in place of a list', { category: { text: 'Vital signs' } }, { category: [{ text: 'Vital signs' }] }],
  ['a number in place of a string', { identifier: [{ value: 17 }] }, { identifier: [{ value: '17' }] }],
  ['a part with no code', { component: [{ valueInteger: '3' }] }, { component: [{ code: unknown, valueInteger: 3 }] }],
  ['a padded code', { method: { coding: [{ code: ' a  b ' }] } }, { method: { coding: [{ code: 'a b' }] } }],
  [
    'systems that are no URIs',
    {
      bodySite: {
        coding: [
          { system: '1.2.3', code: 'a' },
          { system: 'LOCAL', code: 'b' },
        ],
      },
    },
    { bodySite: { coding: [{ system: 'urn:oid:1.2.3', code: 'a' }, { code: 'b' }] } },
  ],
  [
    'a unit with no system',
    { referenceRange: [{ low: { value: 1, code: 'kg' } }] },
    { referenceRange: [{ low: { value: 1, code: 'kg', _system: unknown } }] },
  ],
  ['a generated narrative that is no XHTML', { text: { status: 'generated', div: '<div>A&nbsp;<br></div>' } }, {}],
  ['an unused contained resource', { contained: [{ resourceType: 'Device', id: 'd' }] }, {}],
  [
    'a profile that it does not meet',
    { meta: { profile: ['http://hl7.org/fhir/StructureDefinition/vitalsigns', 'urn:example:own'] } },
    { meta: { profile: ['urn:example:own'] } },
  ],
];

describe('repairing', () => {
  it.each(MENDED)('mends %s with a warning, unless it is strict', (_, sent, stored) => {
    const resource = cloneFhirJson(result(sent));
    expect(repairResource(cloneFhirJson(resource), conformance, true).errors).not.toEqual([]);
    const { errors, warnings } = repairResource(resource, conformance);
    expect([errors, resource, warnings.length > 0]).toEqual([[], result(stored), true]);
  });

  it('mends any mix of faults to a valid resource, and touches nothing else', () => {
    const holds = fc.property(fc.shuffledSubarray(MENDED), (found_) => {
      const [resource, expected] = ([1, 2] as const).map((side) =>
        cloneFhirJson(result(Object.fromEntries(found_.flatMap((error) => Object.entries(error[side]))))),
      ) as [Resource, Resource];
      expect(repairResource(resource, conformance).warnings.length).toBeGreaterThanOrEqual(found_.length);
      expect([resource, errorsIn(resource)]).toEqual([expected, []]);
    });
    fc.assert(holds, { seed: 15, numRuns: 100 });
  });

  it('never throws, and passes only what is valid and has its value, status and subject', () => {
    const names = ['extension', 'performer', 'meta', 'text', 'contained', 'note', 'category', '_status', 'encounter'];
    const keys = fc.constantFrom(...names, 'url', 'reference', 'coding', 'system', 'code', 'profile', 'id', 'div');
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(null, '', ' a', 1, 'Location/1', '#x', 'urn:example:a'),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(keys, tie('value'), { maxKeys: 2, noNullPrototype: true }),
      ),
    }));
    const holds = fc.property(fc.dictionary(fc.constantFrom(...names), value, { maxKeys: 2 }), (fields) => {
      const resource = cloneFhirJson(result(fields));
      const { errors } = repairResource(resource, conformance);
      expect(errors.length === 0).toBe(errorsIn(resource).length === 0);
      expect(resource).toMatchObject(result());
    });
    fc.assert(holds, { seed: 15, numRuns: 1000 });
  });

  it.each([
    [condition({ clinicalStatus: unknown }), condition()],
    [condition({ verificationStatus: { ...coded('data-absent-reason', 'unknown'), text: 'Unknown' } }), condition()],
    [condition({ clinicalStatus: unknown, abatementString: 'Childhood' }), condition({ abatementString: 'Childhood' })],
    [allergy({ clinicalStatus: coded('v3-NullFlavor', 'UNK') }), allergy()],
    [
      condition({
        clinicalStatus: coded('condition-clinical', 'active'),
        verificationStatus: coded('condition-ver-status', 'entered-in-error'),
      }),
      condition({ verificationStatus: coded('condition-ver-status', 'entered-in-error') }),
    ],
  ])('leaves out a status that says nothing, and makes none up: %#', (sent, stored) => {
    expect([repairResource(sent, conformance).errors, sent]).toEqual([[], stored]);
  });

  it.each([
    [
      condition({ clinicalStatus: { coding: [{ code: 'resolved' }] } }),
      condition({ clinicalStatus: coded('condition-clinical', 'resolved') }),
    ],
    [
      allergy({
        clinicalStatus: { coding: [{ system: 'http://hl7.org/fhir/allergy-clinical-status', code: 'inactive' }] },
      }),
      allergy({ clinicalStatus: coded('allergyintolerance-clinical', 'inactive') }),
    ],
    [
      { resourceType: 'Encounter', status: 'finished', location: [{ status: 'active' }] },
      {
        resourceType: 'Encounter',
        status: 'finished',
        class: unknown,
        location: [{ status: 'active', location: unknown }],
      },
    ],
    [
      {
        resourceType: 'Patient',
        name: [{ family: 'Test', period: { start: '2026-03-01T08:00:00Z', end: '2026-03-01' } }],
        telecom: [{ system: 'mobile', value: '555-0100' }, { value: '555-0101' }],
      },
      {
        resourceType: 'Patient',
        name: [{ family: 'Test', period: { start: '2026-03-01', end: '2026-03-01' } }],
        telecom: [{ _system: unknown, value: '555-0101' }],
      },
    ],
  ])('makes valid what has only one reading: %#', (sent, stored) => {
    expect([repairResource(sent, conformance).errors, sent, errorsIn(sent)]).toEqual([[], stored, []]);
  });

  it('spells any moment with a zone as the same instant', () => {
    const moments = fc.date({ min: new Date('1900-01-02'), max: new Date('2100'), noInvalidDate: true });
    const zones = fc.constantFrom(['z', 'Z'], ['+0530', '+05:30'], ['-05', '-05:00'], [' -0000', '-00:00']);
    const holds = fc.property(moments, zones, fc.constantFrom('T', ' '), (date, [written, zone], divider) => {
      const local = date.toISOString().slice(0, -1);
      const resource = result({ issued: local.replace('T', divider) + written });
      expect([repairResource(resource, conformance).errors, resource.issued]).toEqual([[], local + zone]);
    });
    fc.assert(holds, { seed: 15, numRuns: 100 });
  });

  it.each([
    [
      result({ effectiveDateTime: '2026-03-01T23:00:00', issued: '2026-03-02' }),
      result({
        effectiveDateTime: '2026-03-01',
        _effectiveDateTime: original('2026-03-01T23:00:00'),
        _issued: original('2026-03-02'),
      }),
    ],
    [
      allergy({ clinicalStatus: 'Active', category: ['Food', 'other'], criticality: 'CRITH' }),
      allergy({
        clinicalStatus: { ...coded('allergyintolerance-clinical', 'active'), text: 'Active' },
        category: ['food', null],
        _category: [null, original('other')],
        _criticality: original('CRITH'),
      }),
    ],
    [
      result({ text: { status: 'additional', div: '<div>Fasting<br>&nbsp;</div>' } }),
      result({ text: { status: 'additional', div: xhtml('<div>Fasting<br/>&#160;</div>') } }),
    ],
    [
      result({ text: { status: 'additional', div: '<s>Fasting</s>' } }),
      result({ text: { status: 'additional', div: xhtml('<pre>&#60;s&#62;Fasting&#60;/s&#62;</pre>') } }),
    ],
    [
      { resourceType: 'Immunization', status: 'completed', patient: subject, vaccineCode: { text: 'Influenza' } },
      {
        resourceType: 'Immunization',
        status: 'completed',
        patient: subject,
        vaccineCode: { text: 'Influenza' },
        _occurrenceDateTime: unknown,
      },
    ],
    [
      { resourceType: 'Medication', amount: { numerator: { value: 5 } } },
      { resourceType: 'Medication', amount: { numerator: { value: 5 }, denominator: unknown } },
    ],
    [
      { resourceType: 'Patient', name: [{ family: 'Test', remarks: 'x', period: { start: '2021', end: '2020' } }] },
      { resourceType: 'Patient', name: [{ family: 'Test', period: { end: '2020' } }] },
    ],
  ])('keeps what it cannot read, and makes nothing up: %#', (sent, stored) => {
    expect([repairResource(sent, conformance).errors, sent, errorsIn(sent)]).toEqual([[], stored, []]);
  });

  it.each([
    condition({ clinicalStatus: coded('condition-clinical', 'active'), abatementDateTime: '2026' }),
    { resourceType: 'Procedure', status: 'completed', subject, performedPeriod: { start: '2026', end: '2025' } },
    result({ referenceRange: [{ high: { value: 5, comparator: '<' } }] }),
  ])('does not choose between elements that disagree: %#', (sent) => {
    const resource = cloneFhirJson(sent);
    expect(repairResource(resource, conformance)).toMatchObject({ errors: [], warnings: [{ code: 'invariant' }] });
    expect(resource).toEqual(sent);
  });

  it('keeps a period from a day to a time within it', () => {
    const sent = result({ effectivePeriod: { start: '2026-03-01', end: '2026-03-01T08:00:00Z' } });
    const resource = cloneFhirJson(sent);
    expect([repairResource(resource, conformance), resource]).toMatchObject([{ errors: [], warnings: [{}] }, sent]);
  });

  it.each([
    ['a bad modifier extension', result({ modifierExtension: [{ url: 'urn:example:not', valueString: '' }] })],
    [
      'one inside another',
      result({ modifierExtension: [{ url: 'urn:example:not', extension: [{ url: 'a' }, good] }] }),
    ],
    ['an unknown status', result({ status: 'retracted' })],
    ["a status in the sender's words", condition({ verificationStatus: { ...unknown, text: 'Ruled out' } })],
    [
      'a status of another system',
      condition({ verificationStatus: { coding: [{ system: 'LOCAL', code: 'refuted' }] } }),
    ],
    ['a result with no code', result({ code: {} })],
    ['a bad value', result({ valueQuantity: { value: '61,5' } })],
    ['a bad comparator', result({ valueQuantity: { value: 5, comparator: 'under' } })],
    ['a time that cannot be read', result({ effectiveDateTime: '03/01/2026' })],
    ['a birth date that is a time in UTC', { resourceType: 'Patient', birthDate: '1938-04-01T22:00:00Z' }],
    ['a result with no status', result({ status: undefined })],
    [
      'a status whose words differ',
      condition({ clinicalStatus: { coding: [{ display: 'Resolved' }], text: 'Active' } }),
    ],
    ['a period that ends before it starts', result({ effectivePeriod: { start: '2026-03-02', end: '2026-03-01' } })],
    ['an unknown element that may deny the rest', result({ notDone: true })],
    ['one that may be the value', result({ valueQuantity: undefined, valueDecimal: 61.5 })],
    ['one within an amount', result({ valueQuantity: { value: 61.5, units: 'lb' } })],
    ['one that names a Patient', result({ subject: undefined, resident: subject })],
    ['a subject of the wrong type', result({ subject: { reference: 'Encounter/1' } })],
    ['a bad security label', result({ meta: { security: [{ system: 'LOCAL', code: 'R' }] } })],
    ['the loss of its only Patient', { resourceType: 'Device', owner: subject }],
    [
      'an order that would have no drug',
      {
        resourceType: 'MedicationRequest',
        status: 'active',
        intent: 'order',
        subject,
        medicationReference: { reference: '#gone' },
      },
    ],
  ])('refuses %s', (_, resource) => {
    expect(repairResource(cloneFhirJson(resource), conformance).errors).not.toEqual([]);
  });
});

it('keeps primitives beside their extensions when it closes gaps', () => {
  const name = { given: ['', 'Test', null, ''], _given: [null, null, unknown, {}], prefix: [''], _prefix: [unknown] };
  pruneEmpties(name, 'name');
  expect(name).toEqual({ given: ['Test', null], _given: [null, unknown], _prefix: [unknown] });
});

it('takes out a link that leads nowhere, but never the one that may say whom the resource is about', () => {
  const [placeholder, search] = ['urn:uuid:1', 'Practitioner?identifier=urn:example:staff|7'];
  const resource = result({ performer: [{ reference: placeholder }, { reference: search }] });
  const unlinkAll = (one: Resource): unknown[] =>
    linkSitesOf(one).flatMap((site) => (site.text === subject.reference ? [] : unlink(one, site)));
  expect([unlinkAll(resource).length, resource]).toEqual([
    2,
    result({ performer: [{ identifier: { system: 'urn:example:staff', value: '7' } }] }),
  ]);
  const unowned = result({ subject: { reference: placeholder }, performer: [{ reference: placeholder }] });
  expect(unlinkAll(unowned)).toEqual([]);
});

it('gives any id a valid one of its own, which references follow, and keeps the original', () => {
  const ids = fc.string({ minLength: 1, maxLength: 120, size: 'max' }).filter((id) => foreignId(id) !== undefined);
  const holds = fc.property(ids, ids, (id, other) => {
    const resource = result({
      id: validId(id),
      contained: [{ resourceType: 'Device', id }],
      device: { reference: `#${id}` },
      hasMember: [{ reference: `Observation/${id}` }],
    });
    keepOriginalId(resource, id);
    followValidIds(resource);
    expect([errorsIn(resource), resource.hasMember]).toEqual([[], [{ reference: `Observation/${validId(id)}` }]]);
    expect(resource.meta?.tag).toEqual(
      validId(id) === id ? undefined : [{ system: 'urn:rai-api:original-id', code: id.replaceAll(' ', '%20') }],
    );
    expect(validId(id) === validId(other)).toBe(id === other);
  });
  fc.assert(holds, { seed: 15, numRuns: 200 });
});
