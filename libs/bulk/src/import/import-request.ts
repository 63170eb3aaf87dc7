import { isJsonObject, isResourceType, type JsonObject, objectsIn } from '#fhir';
import { isObject } from '#http';
import { type FieldError, Invalid } from '#platform';
import { clip, decodeText } from '#text';
import type { Source } from './import-state.js';

export const MAX_SOURCES = 1000;
export const MAX_MANIFEST_BYTES = 1024 * 1024;

const NDJSON_FORMATS = ['application/fhir+ndjson', 'application/ndjson', 'application/x-ndjson', 'ndjson'];

/** Returns the body as `{input}`, or undefined if the body is the data itself. */
export function manifestIn(bytes: Buffer): JsonObject | undefined {
  let body: unknown;
  try {
    body = JSON.parse(decodeText(bytes));
  } catch {
    return undefined;
  }
  if (!isJsonObject(body)) return undefined;
  if (body.resourceType === 'Parameters') return fromParameters(objectsIn(body.parameter));
  return body.resourceType === undefined && body.resource === undefined ? body : undefined;
}

/** @param urlError Returns the reason why a URL may not be fetched. */
export function sourcesIn(
  { input, inputFormat, range }: JsonObject,
  urlError: (url: string) => string | undefined,
): Source[] {
  if (!Array.isArray(input) || input.length === 0 || input.length > MAX_SOURCES)
    throw Invalid.field(
      'input',
      `must list from 1 to ${MAX_SOURCES} files, each with a url. Or send NDJSON as the body`,
    );
  if (inputFormat !== undefined && !NDJSON_FORMATS.some((format) => format === inputFormat))
    throw Invalid.field('inputFormat', `must be ${NDJSON_FORMATS[0]}`);
  const errors: FieldError[] = [];
  const sources = input.map((given: unknown, index): Source => {
    const { url, type, range: own = range } = isObject(given) ? given : ({} as JsonObject);
    const problems = {
      url: typeof url === 'string' && url.length <= 4000 ? urlError(url) : 'must be a URL of at most 4,000 characters',
      type: type !== undefined && !(typeof type === 'string' && isResourceType(type)) && 'must be a resource type',
      range: own !== undefined && !rangeIn(own) && RANGE_RULE,
    };
    for (const [name, message] of Object.entries(problems))
      if (message) errors.push({ field: `input[${index}].${name}`, message });
    return {
      name: clip(String(url).replace(/[?#].*/s, ''), 300),
      url: String(url),
      type: type as string | undefined,
      range: rangeIn(own),
    };
  });
  if (errors.length > 0) throw new Invalid(errors);
  return sources;
}

export const RANGE_RULE = 'must have a start and an end that are line numbers, in that order';

export function rangeIn(range: unknown): Source['range'] {
  if (!isObject(range)) return undefined;
  const [start = 1, end = Number.MAX_SAFE_INTEGER] = [range.start, range.end].map((given) =>
    given === undefined ? undefined : /^(\d{1,15}|"\d{1,15}")$/.test(JSON.stringify(given)) ? Number(given) : NaN,
  );
  return start <= end ? { start, end } : undefined;
}

/** Each parameter becomes a field, and its parts an object. */
function fromParameters(parameters: JsonObject[]): JsonObject {
  const valueOf = (parameter: JsonObject, depth: number): unknown =>
    parameter.part && depth < 3
      ? fieldsOf(objectsIn(parameter.part), depth + 1)
      : Object.entries(parameter).find(([key]) => key.startsWith('value'))?.[1];
  const fieldsOf = (all: JsonObject[], depth: number): JsonObject =>
    Object.fromEntries(all.map((parameter) => [String(parameter.name), valueOf(parameter, depth)]));
  const input = parameters.filter(({ name }) => name === 'input').map((parameter) => valueOf(parameter, 0));
  return { ...fieldsOf(parameters, 0), input };
}
