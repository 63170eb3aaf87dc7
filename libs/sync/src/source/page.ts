import { type Notice, noticesIn } from '#bulk';
import { foreignId, isJsonObject, type JsonObject, type Resource } from '#fhir';

export type SourceResource = Resource & { id: string };

export interface Page {
  resources: SourceResource[];
  notices: Notice[];
}

/** Reads a page of search results. Resources of other types are not matches, and are skipped. */
export function pageOf(bundle: JsonObject, type: string): Page {
  const page: Page = { resources: [], notices: [] };
  for (const entry of [bundle.entry ?? []].flat()) {
    const resource = isJsonObject(entry) && isJsonObject(entry.resource) ? entry.resource : {};
    const id = foreignId(resource.id);
    if (resource.resourceType === 'OperationOutcome') page.notices.push(...noticesIn(resource));
    else if (resource.resourceType === type && id) page.resources.push({ ...resource, resourceType: type, id });
    else if ((resource.resourceType ?? type) === type)
      page.notices.push({
        message: 'An entry of the search has no resource with an id, and was not pulled.',
        isLoss: true,
      });
  }
  return page;
}
