import { foreignId, isJsonObject, type JsonObject, objectsIn, type Resource } from '#fhir';
import { clip } from '#platform';

export type Pulled = Resource & { id: string };

/** Something that a page says of the search, or that is wrong with the page. */
export interface Notice {
  message: string;
  /** Matches may be missing. */
  isLoss: boolean;
}

export interface Page {
  resources: Pulled[];
  notices: Notice[];
}

/** Servers report a search that was cut short with these types of issue, often as a mere warning. */
const CUT_SHORT = ['incomplete', 'too-costly', 'timeout', 'throttled', 'transient', 'exception'];

/** What a search's Bundle holds. Resources of other types are no matches, and are passed over. */
export function pageOf(bundle: JsonObject, type: string): Page {
  const page: Page = { resources: [], notices: [] };
  for (const entry of [bundle.entry ?? []].flat()) {
    const resource = isJsonObject(entry) && isJsonObject(entry.resource) ? entry.resource : {};
    const id = foreignId(resource.id);
    if (resource.resourceType === 'OperationOutcome') page.notices.push(...objectsIn(resource.issue).flatMap(noticeOf));
    else if (resource.resourceType === type && id) page.resources.push({ ...resource, resourceType: type, id });
    else if ((resource.resourceType ?? type) === type)
      page.notices.push({
        message: 'An entry of the search has no resource with an id, and was not pulled.',
        isLoss: true,
      });
  }
  return page;
}

function noticeOf({ severity, code, details, diagnostics }: JsonObject): Notice[] {
  const isLoss = severity === 'error' || severity === 'fatal' || CUT_SHORT.includes(String(code));
  if (!isLoss && severity !== 'warning') return [];
  const [concept = {}] = objectsIn([details]);
  const texts = [concept.text ?? objectsIn(concept.coding)[0]?.display, diagnostics].filter(
    (one) => typeof one === 'string',
  );
  const said = clip([...new Set(texts)].join(' ') || String(code), 300);
  return [
    {
      message: isLoss ? `The search is incomplete, and the next run repeats it: ${said}` : `The source says: ${said}`,
      isLoss,
    },
  ];
}
