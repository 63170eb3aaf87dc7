import { ccda } from './ccda.js';
import { fhir, transaction } from './fhir.js';
import { hl7, hl7Admission, hl7Discharge } from './hl7.js';
import { ndjson } from './import.js';
import { nurses, upsert, v2, v2Case } from './v2.js';

/** Each door has a function `(event, site)` for every kind of event that it can carry. */
export const DOORS = {
  v2,
  v2Case,
  upsert,
  nurses,
  fhir,
  transaction,
  hl7,
  hl7Admission,
  hl7Discharge,
  ccda,
  import: ndjson,
};

export const isHl7 = ({ door }) => door.startsWith('hl7');
