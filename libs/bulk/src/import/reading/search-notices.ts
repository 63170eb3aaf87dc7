import { type JsonObject, objectsIn } from '#fhir';
import { clip } from '#text';

/** A warning or error about a page of search results. */
export interface Notice {
  message: string;
  /** If true, matches may be missing. */
  isLoss: boolean;
}

/** Servers report a search that was cut short with these types of issue, often as a mere warning. */
const CUT_SHORT = ['incomplete', 'too-costly', 'timeout', 'throttled', 'transient', 'exception'];

/** Returns the notices in an OperationOutcome that came among search results. */
export const noticesIn = ({ issue }: JsonObject): Notice[] => objectsIn(issue).flatMap(noticeOf);

function noticeOf({ severity, code, details, diagnostics }: JsonObject): Notice[] {
  const isLoss = severity === 'error' || severity === 'fatal' || CUT_SHORT.includes(String(code));
  if (!isLoss && severity !== 'warning') return [];
  const [concept = {}] = objectsIn([details]);
  const texts = [concept.text ?? objectsIn(concept.coding)[0]?.display, diagnostics].filter(
    (one) => typeof one === 'string',
  );
  const said = clip([...new Set(texts)].join(' ') || String(code), 300);
  return [{ message: isLoss ? `The search is incomplete: ${said}` : `The source says: ${said}`, isLoss }];
}
