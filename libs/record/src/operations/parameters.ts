import { asObject, isJsonObject } from '#fhir';
import { Invalid } from '#platform';
import type { FhirRequest } from '../search/fhir-request.js';
import type { Query } from '../search/query.js';

/** An operation's input: the URL's parameters with the simple ones of a Parameters body, and that body's `resource`. */
export function inputOf({ query, body }: FhirRequest): { query: Query; resource?: unknown } {
  if (body === undefined) return { query };
  if (!isJsonObject(body) || body.resourceType !== 'Parameters' || !Array.isArray(body.parameter ?? [])) {
    throw new Invalid('The body must be a Parameters resource.');
  }
  const parts = ((body.parameter ?? []) as unknown[]).slice(0, 100).map(asObject);
  const simple = parts.flatMap(({ name, resource, ...part }): Query => {
    if (name === 'resource' && resource !== undefined) return [];
    const [, value] = Object.entries(part).find(([key]) => key.startsWith('value')) ?? [];
    const isSimple =
      typeof value === 'number' || typeof value === 'boolean' || (typeof value === 'string' && !value.includes('\0'));
    if (typeof name !== 'string' || !isSimple)
      throw new Invalid('Each parameter needs a name and a simple value, or is the resource.');
    return [[name, String(value)]];
  });
  return { query: [...query, ...simple], resource: parts.find(({ name }) => name === 'resource')?.resource };
}
