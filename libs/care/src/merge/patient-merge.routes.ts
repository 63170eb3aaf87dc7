import { stringifyFhirJson } from '#fhir';
import { BODIES, handledBy, outcomeOf, type RouteTable, standardDefinition } from '#record';
import { PatientMergeOperation } from './patient-merge.operation.js';

const EXAMPLE = {
  resourceType: 'Parameters',
  parameter: [
    { name: 'source-patient', valueReference: { reference: 'Patient/duplicate' } },
    { name: 'target-patient', valueReference: { reference: 'Patient/example' } },
    { name: 'preview', valueBoolean: true },
  ],
};

export const PATIENT_MERGE_ROUTES: RouteTable = {
  merge: {
    route: 'POST /Patient/$merge',
    handler: handledBy(PatientMergeOperation, async (merge, { body }) => stringifyFhirJson(await merge.run(body))),
    definition: standardDefinition('Patient-merge'),
    summary: 'Merge two Patients; it also needs resident:write and case:write',
    smart: 'u',
    audit: 'update',
    body: { ...BODIES.parameters, example: EXAMPLE },
    responses: { 200: { resourceType: 'Parameters', parameter: [{ name: 'outcome', resource: outcomeOf([]) }] } },
  },
};
