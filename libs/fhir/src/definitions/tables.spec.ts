import { isInPatientCompartment, isResourceType, RESOURCE_TYPES, searchParametersOf, typeInfo } from './tables.js';

const element = (type: string, name: string) => typeInfo(type)?.elements.get(name);
const codesOf = (type: string) => searchParametersOf(type).map(({ code }) => code);

describe('the R4 definitions', () => {
  it('have the concrete resource types', () => {
    expect(RESOURCE_TYPES).toHaveLength(146);
    expect(['Patient', 'Resource', 'Quantity', 'SubscriptionStatus'].filter(isResourceType)).toEqual(['Patient']);
  });

  it('describe choices, backbones and content references', () => {
    expect(element('Observation', 'valueQuantity')).toMatchObject({ baseName: 'value', type: 'Quantity', min: 0 });
    expect(element('Patient', 'contact')).toMatchObject({ type: 'Patient.contact', isArray: true });
    expect(element('Questionnaire.item', 'item')?.type).toBe('Questionnaire.item');
    expect(element('Patient', 'gender')?.implicitSystem).toBe('http://hl7.org/fhir/administrative-gender');
    expect(['string', 'Resource', 'Patient.none', '../index'].flatMap((name) => typeInfo(name) ?? [])).toEqual([]);
  });

  it('are plain R4', () => {
    expect(element('Meta', 'project')).toBeUndefined();
    expect(element('Binary', 'url')).toBeUndefined();
    expect(element('ResearchStudy', 'label')).toBeUndefined();
    expect(element('Bundle.entry.response', 'outcome')?.type).toBe('Resource');
    expect(element('EvidenceVariable.characteristic', 'definitionDataRequirement')?.min).toBe(1);
    expect(element('DetectedIssue', 'status')?.valueSet).toBe('http://hl7.org/fhir/ValueSet/observation-status');
    expect(codesOf('DeviceDefinition')).not.toContain('classification');
  });

  it('give search parameters and the patient compartment', () => {
    expect(codesOf('Observation')).toEqual(expect.arrayContaining(['_id', '_tag', 'code', 'patient']));
    expect(['Observation', 'Organization', 'Task'].filter(isInPatientCompartment)).toEqual(['Observation']);
  });
});
