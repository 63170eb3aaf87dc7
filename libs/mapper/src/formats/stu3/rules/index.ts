import type { Rules } from '../draft.js';
import { ADMINISTRATION } from './administration.js';
import { CLINICAL } from './clinical.js';
import { CONFORMANCE } from './conformance.js';
import { DATATYPES } from './datatypes.js';
import { FINANCIAL } from './financial.js';
import { KNOWLEDGE } from './knowledge.js';
import { MEDICATIONS } from './medications.js';
import { REQUESTS } from './requests.js';

/** Resources of which R4 has every element, under the same name. */
const UNCHANGED = [
  ...['AppointmentResponse', 'Basic', 'CodeSystem', 'DeviceMetric', 'Endpoint', 'EpisodeOfCare', 'Flag', 'Group'],
  ...['Linkage', 'Location', 'OperationOutcome', 'Organization', 'Parameters', 'Person', 'Practitioner'],
  ...['PractitionerRole', 'RelatedPerson', 'Schedule', 'Slot', 'Specimen', 'StructureMap'],
  ...['Substance', 'ValueSet'],
];

/** A resource type that is not here is refused. */
export const RULES: Rules = {
  ...Object.fromEntries(UNCHANGED.map((type) => [type, {}])),
  ...DATATYPES,
  ...ADMINISTRATION,
  ...CLINICAL,
  ...MEDICATIONS,
  ...REQUESTS,
  ...FINANCIAL,
  ...KNOWLEDGE,
  ...CONFORMANCE,
};
