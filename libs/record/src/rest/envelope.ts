import { isJsonObject, type JsonObject, mergeRulesIn, typeInfo } from '#fhir';
import { Invalid } from '#platform';
import { clip, decodeText } from '#text';
import { parseBody } from '../search/fhir-request.js';
import { JSON_PATCH } from './media-types.js';
import { addressOf, type RestRequest } from './rest-request.js';
import { Refusal } from '../outcome.js';

// Reads the parts of a batch or transaction that are not resources.

const MAX_ENTRIES = 20_000;
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];

export function envelopeOf(body: unknown): { type: 'batch' | 'transaction'; entries: unknown[] } {
  if (!isJsonObject(body) || body.resourceType !== 'Bundle')
    throw new Invalid('The body must be a Bundle. Other resources go to /fhir/{type}.');
  const { resourceType: _type, ...elements } = body;
  const { type, entry = [] } = elements;
  if (type !== 'batch' && type !== 'transaction') {
    throw Refusal.at(
      'Bundle.type',
      'type must be batch or transaction. To store another kind of Bundle, POST it to /fhir/Bundle.',
    );
  }
  requireElementsOf('Bundle', elements);
  if (!Array.isArray(entry)) throw Refusal.at('Bundle.entry', 'entry must be an array.');
  if (entry.length > MAX_ENTRIES)
    throw Refusal.at('Bundle.entry', `A Bundle may have at most ${MAX_ENTRIES} entries.`, 'too-large');
  return { type, entries: entry };
}

export function requestIn(entry: unknown, base: string): Omit<RestRequest, 'isLenient'> {
  if (!isJsonObject(entry) || !isJsonObject(entry.request))
    throw new Invalid('An entry needs a request, with method and url.');
  const { request, resource } = entry;
  requireElementsOf('Bundle.entry', entry);
  requireElementsOf('Bundle.entry.request', request);
  textIn(entry, 'fullUrl');
  const method = textIn(request, 'method') ?? '';
  const url = textIn(request, 'url') ?? '';
  if (!METHODS.includes(method)) throw new Invalid(`An entry's method must be one of ${METHODS.join(', ')}.`);
  const relative = url.startsWith(`${base}/`) ? url.slice(base.length) : url;
  if (!/^\/?[\w$-]+(\/|\?|$)/.test(relative))
    throw new Invalid("An entry's url must be relative to this server, such as Patient/1.");
  return {
    method,
    ...addressOf(relative),
    body: method === 'PATCH' ? patchIn(resource) : resource,
    ifMatch: textIn(request, 'ifMatch'),
    ifNoneMatch: textIn(request, 'ifNoneMatch'),
    ifNoneExist: textIn(request, 'ifNoneExist'),
    ifModifiedSince: textIn(request, 'ifModifiedSince'),
    merge: mergeRulesIn(request),
  };
}

/** Unknown elements are errors: a misspelt `entry` would store nothing, and a misspelt `ifNoneExist` a duplicate. */
function requireElementsOf(type: string, object: JsonObject): void {
  const unknown = Object.keys(object).find((name) => !typeInfo(type)?.elements.has(name.replace(/^_/, '')));
  if (unknown !== undefined) throw new Invalid(`${clip(unknown, 60)} is not an element of ${type}.`);
}

function textIn(holder: JsonObject, name: string): string | undefined {
  const value = holder[name];
  if (value === undefined || typeof value === 'string') return value;
  throw new Invalid(`An entry's ${name} must be a string.`);
}

/** In a Bundle, a JSON Patch travels as a Binary. */
function patchIn(resource: unknown): unknown {
  const isPatch = isJsonObject(resource) && resource.resourceType === 'Binary' && resource.contentType === JSON_PATCH;
  if (!isPatch || typeof resource.data !== 'string')
    throw new Invalid(`The resource of a PATCH entry must be a Binary of ${JSON_PATCH}.`);
  const refusal = (problem: string): Invalid => new Invalid(`The patch ${problem}`);
  return parseBody(decodeText(Buffer.from(resource.data, 'base64'), { refusal }));
}
