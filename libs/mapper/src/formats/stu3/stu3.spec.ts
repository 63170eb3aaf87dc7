import { type JsonObject, stringifyFhirJson } from '#fhir';
import { converted } from '../../../../../test/support/mapper.js';

const THO = 'http://terminology.hl7.org/CodeSystem/';
const ABSENT = {
  extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/data-absent-reason', valueCode: 'unknown' }],
};
const subject = { reference: 'Patient/testy-example' };
const code = { text: 'Example' };
const observation = { resourceType: 'Observation', status: 'final', code };
const statement = { resourceType: 'MedicationStatement', status: 'active', subject, medicationCodeableConcept: code };
const kept = (path: string, value: JsonObject): JsonObject => ({
  url: `http://hl7.org/fhir/3.0/StructureDefinition/extension-${path}`,
  ...value,
});

/** The built-in template refuses output that is not valid R4, so each conversion is also a validation. */
function upgraded(resource: JsonObject | string): { r4: JsonObject; text: string; warnings: string[] } {
  const { json, text, warnings } = converted(typeof resource === 'string' ? resource : stringifyFhirJson(resource));
  return { r4: json as JsonObject, text, warnings };
}

describe('STU3 to R4', () => {
  it('leaves alone what did not change, with no warning', () => {
    const name = [{ given: ['Testy', null], _given: [null, ABSENT] }];
    const patient = { resourceType: 'Patient', id: 'p', name, birthDate: '1930-01', _birthDate: { id: 'b' } };
    expect(upgraded(patient)).toMatchObject({ r4: patient, warnings: [] });
  });

  it('keeps the precision of decimals', () => {
    const text = '{"resourceType":"Observation","status":"final","code":{"text":"K"},"valueQuantity":{"value":4.50}}';
    expect(upgraded(text).text).toBe(text);
  });

  it('renames elements, with the extensions of primitives', () => {
    const context = { reference: 'Encounter/e' };
    const related = [{ type: 'has-member', target: { reference: 'Observation/o' } }];
    expect(upgraded({ ...observation, context, related, comment: 'Seated', _comment: { id: 'c' } }).r4).toEqual({
      ...observation,
      encounter: context,
      hasMember: [{ reference: 'Observation/o' }],
      note: [{ text: 'Seated', _text: { id: 'c' } }],
    });
  });

  it('keeps what R4 has no place for, and warns by path only', () => {
    const context = { reference: 'EpisodeOfCare/e' };
    const valueAttachment = { title: 'Secret' };
    const { r4, warnings } = upgraded({ ...observation, valueAttachment, context });
    expect(r4.extension).toEqual([
      kept('Observation.value', { valueAttachment }),
      kept('Observation.context', { valueReference: context }),
    ]);
    expect(warnings).toEqual([
      'Observation.valueAttachment has no exact place in R4: it is kept as an extension.',
      'Observation.context has no exact place in R4: it is kept as an extension.',
    ]);
  });

  it('keeps a modifier as a modifier', () => {
    expect(upgraded({ resourceType: 'Patient', animal: { species: code } }).r4.modifierExtension).toEqual([
      kept('Patient.animal', { extension: [{ url: 'species', valueCodeableConcept: code }] }),
    ]);
  });

  it('keeps the items that an element no longer repeats for', () => {
    const author = [{ reference: 'Practitioner/a' }, { reference: 'Practitioner/b' }];
    expect(
      upgraded({ resourceType: 'CarePlan', status: 'suspended', intent: 'plan', subject, author }).r4,
    ).toMatchObject({
      status: 'on-hold',
      author: author[0],
      extension: [kept('CarePlan.author', { valueReference: author[1] })],
    });
  });

  const medication = { subject, medicationCodeableConcept: code };
  describe.each([
    ['Immunization', 'notGiven', true, 'not-done', { patient: subject, vaccineCode: code, primarySource: true }],
    ['MedicationAdministration', 'notGiven', true, 'not-done', { ...medication, effectiveDateTime: '2020' }],
    ['MedicationDispense', 'notDone', true, 'declined', medication],
    ['MedicationStatement', 'taken', 'n', 'not-taken', medication],
    ['MedicationStatement', 'taken', 'unk', 'unknown', medication],
    ['Procedure', 'notDone', true, 'not-done', { subject }],
    ['Communication', 'notDone', true, 'not-done', {}],
    ['FamilyMemberHistory', 'notDone', true, 'health-unknown', { patient: subject, relationship: code }],
  ])('%s with %s %s', (resourceType, flag, value, status, rest) => {
    it(`gets the status ${status}`, () => {
      expect(upgraded({ resourceType, ...rest, status: 'completed', [flag]: value }).r4.status).toBe(status);
    });

    it('keeps the flag as a modifier if it was entered in error', () => {
      expect(upgraded({ resourceType, ...rest, status: 'entered-in-error', [flag]: value }).r4).toMatchObject({
        status: 'entered-in-error',
        modifierExtension: [
          kept(`${resourceType}.${flag}`, value === true ? { valueBoolean: true } : { valueCode: value }),
        ],
      });
    });
  });

  it('forbids an activity that was prohibited', () => {
    const activity = [{ detail: { status: 'scheduled', prohibited: true } }];
    const { r4 } = upgraded({ resourceType: 'CarePlan', status: 'active', intent: 'plan', subject, activity });
    expect(r4.activity).toEqual([{ detail: { status: 'scheduled', doNotPerform: true } }]);
  });

  it('converts dosages, money and moved code systems', () => {
    const dosage = [{ doseQuantity: { value: 2 }, rateRange: { low: { value: 1 } } }];
    const category = { coding: [{ system: 'http://hl7.org/fhir/v3/ActCode', code: 'IMP' }] };
    const extension = [
      { url: 'urn:example:cost', valueMoney: { value: 3, system: 'urn:iso:std:iso:4217', code: 'EUR' } },
    ];
    expect(upgraded({ ...statement, dosage, category, extension }).r4).toEqual({
      ...statement,
      dosage: [{ doseAndRate: dosage }],
      category: { coding: [{ system: `${THO}v3-ActCode`, code: 'IMP' }] },
      extension: [{ url: 'urn:example:cost', valueMoney: { value: 3, currency: 'EUR' } }],
    });
  });

  it('keeps the abatement of an active condition aside, since R4 forbids the pair', () => {
    const condition = { resourceType: 'Condition', subject };
    expect(upgraded({ ...condition, clinicalStatus: 'active', abatementDateTime: '2020' }).r4).toEqual({
      ...condition,
      clinicalStatus: { coding: [{ system: `${THO}condition-clinical`, code: 'active' }] },
      extension: [kept('Condition.abatement', { valueDateTime: '2020' })],
    });
  });

  it('marks what only R4 requires as unknown, and says so', () => {
    expect(upgraded({ resourceType: 'Encounter', status: 'finished' })).toMatchObject({
      r4: { class: ABSENT },
      warnings: ['Encounter lacks class, which R4 requires: it is marked as unknown.'],
    });
  });

  it("converts a questionnaire's conditions, options and initial answers", () => {
    const enableWhen = [
      { question: 'a', hasAnswer: false },
      { question: 'a', answerString: 'x' },
    ];
    const item = [
      { linkId: 'a', type: 'choice', option: [{ valueString: 'x' }, { valueString: 'y' }], initialString: 'y' },
      { linkId: 'b', type: 'integer', enableWhen, initialInteger: 0 },
    ];
    expect(upgraded({ resourceType: 'Questionnaire', status: 'draft', item }).r4.item).toMatchObject([
      { answerOption: [{ valueString: 'x' }, { valueString: 'y', initialSelected: true }] },
      {
        enableBehavior: 'any',
        enableWhen: [
          { operator: 'exists', answerBoolean: false },
          { operator: '=', answerString: 'x' },
        ],
        initial: [{ valueInteger: 0 }],
      },
    ]);
  });

  it('renames types in entries, contained resources and references', () => {
    const order = { resourceType: 'ProcedureRequest', id: 'r', status: 'cancelled', intent: 'order', code, subject };
    const basedOn = [{ reference: '#r' }, { reference: 'https://example.org/ReferralRequest/1/_history/2' }];
    const entry = [
      {
        fullUrl: 'https://example.org/ProcedureRequest/r',
        resource: order,
        request: { method: 'PUT', url: 'ProcedureRequest/r' },
      },
      { resource: { ...observation, contained: [order], basedOn }, request: { method: 'POST', url: 'Observation' } },
    ];
    const request = { resourceType: 'ServiceRequest', status: 'revoked' };
    expect(upgraded({ resourceType: 'Bundle', type: 'transaction', entry }).r4.entry).toMatchObject([
      { fullUrl: 'https://example.org/ServiceRequest/r', resource: request, request: { url: 'ServiceRequest/r' } },
      {
        resource: {
          contained: [request],
          basedOn: [{ reference: '#r' }, { reference: 'https://example.org/ServiceRequest/1/_history/2' }],
        },
      },
    ]);
  });

  it('keeps a local reference that names nothing as an extension', () => {
    expect(upgraded({ ...observation, specimen: { reference: '#gone' } }).r4.specimen).toEqual({
      extension: [kept('Reference.reference', { valueString: '#gone' })],
    });
  });

  it.each(['DataElement', 'Dosage', 'constructor'])('refuses the type %s', (resourceType) => {
    expect(() => upgraded({ resourceType })).toThrow(
      `No built-in template converts the STU3 resource type ${resourceType}`,
    );
  });

  it('refuses a modifier that R4 has no way to carry', () => {
    expect(() => upgraded({ resourceType: 'Account', balance: { value: 1, comparator: '<' } })).toThrow(
      'Money has content that needs modifierExtension',
    );
  });

  it('refuses what STU3 does not allow either', () => {
    expect(() => upgraded({ resourceType: 'Observation', status: 'final' })).toThrow('Observation.code is required');
  });
});

it('keeps repeated answers, and entries that share an id', () => {
  const item = [{ linkId: '1', answer: [{ valueInteger: 1 }, { valueInteger: 1 }] }];
  const resource = { resourceType: 'QuestionnaireResponse', id: '1', status: 'completed', item };
  const bundle = { resourceType: 'Bundle', type: 'collection', entry: [{ resource }, { resource }] };
  expect(converted(bundle).json).toEqual(bundle);
});

it('dates a forecast by its latest part, where a day follows the evening before it in any zone', () => {
  const recommendation = ['2026-03-01T22:00:00-05:00', '2026-03-02'].map((date) => ({
    date,
    vaccineCode: code,
    forecastStatus: code,
  }));
  expect(upgraded({ resourceType: 'ImmunizationRecommendation', patient: subject, recommendation }).r4.date).toBe(
    '2026-03-02',
  );
});
