import type { SearchParameterDefinition } from '../definitions/model.js';

const US_CORE = 'http://hl7.org/fhir/us/core';

const patientExtension = (name: string): string =>
  `Patient.extension('${US_CORE}/StructureDefinition/us-core-${name}')`;

const PARAMETERS = [
  ['race', 'Patient', 'race', 'token', `${patientExtension('race')}.extension.value.as(Coding)`],
  ['ethnicity', 'Patient', 'ethnicity', 'token', `${patientExtension('ethnicity')}.extension.value.as(Coding)`],
  ['patient-gender-identity', 'Patient', 'gender-identity', 'token', `${patientExtension('genderIdentity')}.value`],
  ['careteam-role', 'CareTeam', 'role', 'token', 'CareTeam.participant.role'],
  [
    'condition-asserted-date',
    'Condition',
    'asserted-date',
    'date',
    `Condition.extension('http://hl7.org/fhir/StructureDefinition/condition-assertedDate').value`,
  ],
  [
    'encounter-discharge-disposition',
    'Encounter',
    'discharge-disposition',
    'token',
    'Encounter.hospitalization.dischargeDisposition',
  ],
  ['goal-description', 'Goal', 'description', 'token', 'Goal.description'],
] as const;

/** The search parameters that US Core 6.1.0 adds to R4. */
export const US_CORE_PARAMETERS: (SearchParameterDefinition & { base: string[] })[] = PARAMETERS.map(
  ([id, base, code, type, expression]) => ({
    url: `${US_CORE}/SearchParameter/us-core-${id}`,
    base: [base],
    code,
    type,
    expression,
  }),
);
