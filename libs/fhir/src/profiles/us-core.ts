// What five US Core 6.1.0 profiles require beyond R4. Must-support flags and extensible bindings cause no errors.
import { CORE, type ElementDefinition, type StructureDefinition } from '../definitions/source.js';
import { UCUM_ONLY } from '../validation/plain-invariants.js';

type Rules = Record<string, Partial<ElementDefinition>>;

function profile(name: string, type: string, rules: Rules): StructureDefinition {
  const element = Object.entries(rules).map(([step, rule]) => {
    const id = step ? `${type}.${step}` : type;
    return { id, path: id.replace(/:[^.]+/, ''), ...rule };
  });
  return {
    resourceType: 'StructureDefinition',
    url: `http://hl7.org/fhir/us/core/StructureDefinition/us-core-${name}`,
    type,
    derivation: 'constraint',
    baseDefinition: CORE + type,
    differential: { element },
  };
}

function to(...types: string[]): Partial<ElementDefinition> {
  return { type: [{ code: 'Reference', targetProfile: types.map((type) => CORE + type) }] };
}

function invariants(...rules: [key: string, human: string, expression: string][]): Partial<ElementDefinition> {
  return { constraint: rules.map(([key, human, expression]) => ({ key, severity: 'error', human, expression })) };
}

function category(slice: string, system: string, code: string): Rules {
  return {
    category: { min: 1, slicing: { discriminator: [{ type: 'pattern', path: '$this' }], rules: 'open' } },
    [`category:${slice}`]: {
      min: 1,
      max: '1',
      patternCodeableConcept: { coding: [{ system: `http://terminology.hl7.org/CodeSystem/${system}`, code }] },
    },
  };
}

function onceReported(key: string, element: string): [string, string, string] {
  const statuses = ['partial', 'preliminary', 'final', 'amended', 'corrected', 'appended'];
  const isReported = statuses.map((status) => `status = '${status}'`).join(' or ');
  return [
    key,
    `${element} is required when the status is one of ${statuses.join(', ')}`,
    `status.empty() or ((${isReported}) implies ${element}.exists())`,
  ];
}

const subject = { min: 1, ...to('Patient') };

export const US_CORE_PROFILES: readonly StructureDefinition[] = [
  profile('diagnosticreport-lab', 'DiagnosticReport', {
    '': invariants(onceReported('us-core-8', 'effective'), onceReported('us-core-9', 'issued')),
    ...category('LaboratorySlice', 'v2-0074', 'LAB'),
    subject,
  }),
  profile('diagnosticreport-note', 'DiagnosticReport', {
    '': invariants(onceReported('us-core-10', 'effective')),
    category: { min: 1 },
    subject,
  }),
  profile('observation-lab', 'Observation', {
    '': invariants([
      'us-core-2',
      'A result without components or members needs a value or a dataAbsentReason',
      'value.exists() or dataAbsentReason.exists() or component.exists() or hasMember.exists()',
    ]),
    ...category('us-core', 'observation-category', 'laboratory'),
    subject,
    'effective[x]': invariants([
      'us-core-1',
      'A dateTime must give at least the day',
      '$this.ofType(dateTime).where(toString().length() < 10).empty()',
    ]),
    'value[x]': invariants(['us-core-3', 'A coded unit must be from UCUM, http://unitsofmeasure.org', UCUM_ONLY]),
  }),
  profile('servicerequest', 'ServiceRequest', { code: { min: 1 }, subject }),
  profile('careteam', 'CareTeam', {
    subject,
    participant: { min: 1 },
    'participant.role': { min: 1, max: '1' },
    'participant.member': { min: 1 },
  }),
];
