import type { XmlElement } from './xml.js';
import { plainConceptIn } from './concepts.js';
import { attribute, related } from './elements.js';
import { codeIn } from './tables.js';

const GRAVEST_FIRST = ['severe', 'moderate', 'mild'];
/** Severity, criticality and status, each by its template and by its code. */
const GRADINGS = ['8', 'SEV', '145', '82606-5', '28', '33999-4'];

function severityStatedBy(observation: XmlElement): string | undefined {
  const concept = plainConceptIn(observation.value);
  const words = (concept?.coding[0]?.display ?? concept?.text)?.toLowerCase();
  return codeIn('severity', attribute(observation, 'value.code')) ?? GRAVEST_FIRST.find((one) => one === words);
}

/** Returns the patient's reactions. Senders also link a severity as if it were a reaction, so those are left out. */
export function reactionsOf(statement: unknown): XmlElement[] {
  const gradings = related(statement, ...GRADINGS);
  return related(statement, '9', 'MFST').filter((one) => !gradings.includes(one) && !severityStatedBy(one));
}

/** Returns the highest severity stated for an allergy or a reaction, however it is linked. */
export function severityOf(statement: unknown): string | undefined {
  const stated = related(statement, '8', 'SEV', '9', 'MFST').map(severityStatedBy);
  return GRAVEST_FIRST.find((one) => stated.includes(one));
}
