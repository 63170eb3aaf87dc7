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

/** What the patient showed. Senders also link a severity as if it were that. */
export function reactionsOf(statement: unknown): XmlElement[] {
  const gradings = related(statement, ...GRADINGS);
  return related(statement, '9', 'MFST').filter((one) => !gradings.includes(one) && !severityStatedBy(one));
}

/** The gravest that is stated of an allergy or a reaction, however it is linked. */
export function severityOf(statement: unknown): string | undefined {
  const stated = related(statement, '8', 'SEV', '9', 'MFST').map(severityStatedBy);
  return GRAVEST_FIRST.find((one) => stated.includes(one));
}
