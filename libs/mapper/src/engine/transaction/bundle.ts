import {
  isJsonObject,
  type JsonObject,
  MERGE_EXTENSION,
  mergeExtension,
  type MergeRules,
  mergeRulesIn,
  objectsIn,
  type Resource,
  stringifyFhirJson,
  updated,
} from '#fhir';

const WARNING_EXTENSION = 'urn:rai-api:conversion-warning';

export const isBundle = (value: unknown, type?: string): value is Resource =>
  isJsonObject(value) && value.resourceType === 'Bundle' && (!type || value.type === type);

/** A template may give one resource in several entries, each with a part of it. */
export function joinEntries(entries: JsonObject[]): JsonObject[] {
  const joined = new Map<unknown, JsonObject>();
  for (const entry of entries) {
    const { resourceType, id, meta } = isJsonObject(entry.resource) ? (entry.resource as Resource) : ({} as Resource);
    const key = id === undefined ? (entry.fullUrl ?? entry) : JSON.stringify([resourceType, id, meta?.versionId]);
    const earlier = joined.get(key);
    joined.set(key, earlier ? (united(earlier, entry) as JsonObject) : entry);
  }
  return [...joined.values()];
}

function united(earlier: unknown, later: unknown): unknown {
  if (Array.isArray(earlier) && Array.isArray(later)) {
    const held = new Set(earlier.map(stringifyFhirJson));
    return [...(earlier as unknown[]), ...(later as unknown[]).filter((item) => !held.has(stringifyFhirJson(item)))];
  }
  if (!isJsonObject(earlier) || !isJsonObject(later)) return later;
  const both = { ...earlier };
  for (const key in later) both[key] = united(earlier[key], later[key]);
  return both;
}

/** Joins the transactions of a batch file into one, which has the same effect as running them in order. */
export function oneTransaction(bundles: Resource[]): Resource {
  const entries = new Map<unknown, JsonObject>();
  for (const entry of bundles.flatMap((bundle) => objectsIn(bundle.entry))) {
    const earlier = entries.get(entry.fullUrl);
    entries.set(entry.fullUrl ?? entry, earlier ? followedBy(earlier, entry) : entry);
  }
  return { resourceType: 'Bundle', type: 'transaction', entry: [...entries.values()] };
}

function followedBy(earlier: JsonObject, later: JsonObject): JsonObject {
  const [before, after] = [earlier, later].map(({ request }) => mergeRulesIn(request));
  const request = later.request as JsonObject | undefined;
  if (!after) return request?.method === 'POST' ? earlier : later;
  const first = earlier.resource as Resource;
  const { resource } = updated(
    before ? updated(undefined, first, before).resource : first,
    later.resource as Resource,
    after,
  );
  const isDefault = ({ resource: sent }: JsonObject, rules: MergeRules | undefined, path: string): boolean =>
    !rules || rules.default.includes(path) || valueAt(sent, path) === undefined;
  const rules = {
    replaces: after.replaces || (before?.replaces ?? false),
    add: after.add,
    clear: [...(before?.clear ?? []), ...after.clear],
    // An element of a create-only entry remains a default.
    default: [...(before?.default ?? Object.keys(resource)), ...after.default].filter(
      (path) => isDefault(earlier, before, path) && isDefault(later, after, path),
    ),
  };
  const others = objectsIn(request?.extension).filter(({ url }) => url !== MERGE_EXTENSION);
  return { ...later, resource, request: { ...request, extension: [mergeExtension(rules), ...others] } };
}

const valueAt = (resource: unknown, path: string): unknown =>
  path.split('.').reduce((holder, name) => (isJsonObject(holder) ? holder[name] : undefined), resource);

export function withWarnings({ resourceType, meta, ...rest }: Resource, warnings: string[]): Resource {
  const extension = [
    ...objectsIn(meta?.extension),
    ...warnings.map((text) => ({ url: WARNING_EXTENSION, valueString: text })),
  ];
  return { resourceType, meta: extension.length > 0 ? { ...meta, extension } : meta, ...rest };
}
