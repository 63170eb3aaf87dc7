import { isJsonObject, isResourceType, type JsonObject, objectsIn, type Resource } from '#fhir';
import { isBundle } from '#mapper';
import { Unprocessable } from '#platform';
import { parseBody, replacedBy } from '#record';

/** Returns the search of a conditional Patient entry. */
export function patientSearchOf({ resource, request }: JsonObject): string | undefined {
  if (!isJsonObject(resource) || resource.resourceType !== 'Patient' || !isJsonObject(request)) return undefined;
  const { url, ifNoneExist } = request;
  return typeof ifNoneExist === 'string'
    ? ifNoneExist.replace(/^[^?=]*\?/, '')
    : /^Patient\?(.+)$/.exec(String(url))?.[1];
}

/**
 * Returns the entries of one transaction, also for a batch or a collection. An entry with no request gets a PUT if its
 * resource has an id, and a POST otherwise.
 */
export function entriesOf(text: string): JsonObject[] {
  const output = parseBody(text);
  if (!isJsonObject(output) || typeof output.resourceType !== 'string' || !isResourceType(output.resourceType))
    throw new Unprocessable("The template's output is not a FHIR resource, so it cannot be stored.");
  const isList = isBundle(output) && ['transaction', 'batch', 'collection'].includes(String(output.type));
  return (isList ? objectsIn(output.entry) : [{ resource: output }]).map((entry: JsonObject) => {
    if (entry.request ?? !isJsonObject(entry.resource)) return entry;
    const { resourceType, id } = entry.resource as Resource;
    return {
      ...entry,
      request: id ? { method: 'PUT', url: `${resourceType}/${id}` } : { method: 'POST', url: resourceType },
    };
  });
}

/** Returns the entry of the Patient into which `retired` is to be merged. */
export function survivorOf(retired: JsonObject, entries: JsonObject[]): JsonObject | undefined {
  const isUpdate = (entry: JsonObject): boolean =>
    patientSearchOf(entry) !== undefined && (entry.request as JsonObject).method === 'PUT';
  const url = isUpdate(retired) && replacedBy(retired.resource as Resource);
  return url ? entries.find((entry) => entry !== retired && entry.fullUrl === url && isUpdate(entry)) : undefined;
}

/** What storing a message reports besides its results. */
export interface StoreOutcome {
  warnings: string[];
  /** The reason why a person may have to replay the message. */
  doubt?: string;
  /** If true, the resident's messages that were kept with a doubt can now be replayed. */
  settlesDoubts?: boolean;
}

export function withoutExtension({ extension, ...resource }: Resource, url: string): Resource {
  const others = objectsIn(extension).filter((one) => one.url !== url);
  return others.length > 0 ? { ...resource, extension: others } : resource;
}
