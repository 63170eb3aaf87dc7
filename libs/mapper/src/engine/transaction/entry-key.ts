import { hash } from 'node:crypto';
import { type JsonObject, KEY_SYSTEM, mergeExtension, type MergeRules } from '#fhir';
import { conversion } from '../conversion.js';

export interface Identifier extends JsonObject {
  system?: string;
  value?: string;
}

/** How a transaction's entry finds what an earlier message stored, and how other entries refer to it. */
export interface EntryKey {
  type: string;
  /** The entry's `fullUrl`. */
  url: string;
  reference: { reference: string };
  search: string;
  /** An identifier that the mapper generated, and that the template must put in the resource. */
  identifier?: Identifier;
}

const encoded = (text: string): string => encodeURIComponent(text.toWellFormed().replace(/[\\,|$]/g, '\\$&'));
const KEY_SYSTEM_TOKEN = encoded(KEY_SYSTEM);

/** Most tokens belong to generated keys, so those take a fast path. */
function token(text = ''): string {
  return text === KEY_SYSTEM ? KEY_SYSTEM_TOKEN : /^[\w-]*$/.test(text) ? text : encoded(text);
}

function uuidOf(text: string): string {
  const hex = hash('sha256', text);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/**
 * Makes a key that matches any of the identifiers. With a patient, it matches only that patient's resources, so that a
 * reused number never moves another's data.
 */
export function keyByIdentifiers(type: string, identifiers: Identifier[], patient?: EntryKey): EntryKey {
  const tokens = new Set(identifiers.map(({ system, value }) => `${token(system)}|${token(value)}`));
  const search = `identifier=${[...tokens].sort().join(',')}${patient ? `&patient=${patient.url}` : ''}`;
  const url = `urn:uuid:${uuidOf(`${type}?${search}`)}`;
  return { type, url, reference: { reference: url }, search };
}

/** @param isDistinct Whether the same parts mean a different resource when they recur in one message. */
export function keyByParts(type: string, parts: string[], patient?: EntryKey, isDistinct = false): EntryKey {
  const { keys } = conversion();
  const text = JSON.stringify([type, ...parts]);
  const place = text + (patient?.url ?? '');
  const earlier = isDistinct ? (keys.get(place) ?? 0) : 0;
  if (isDistinct) keys.set(place, earlier + 1);
  const identifier = { system: KEY_SYSTEM, value: uuidOf(earlier > 0 ? text + earlier : text) };
  return Object.assign(keyByIdentifiers(type, [identifier], patient), { identifier });
}

/** Without merge rules, the request is a conditional create. */
export function requestFor({ type, search }: EntryKey, rules?: MergeRules): JsonObject {
  return rules
    ? { extension: [mergeExtension(rules)], method: 'PUT', url: `${type}?${search}` }
    : { method: 'POST', url: type, ifNoneExist: search };
}

/** Adds a resource that many entries may name, such as a Practitioner, to the Bundle once. Returns its reference. */
export function share(key: EntryKey, elements: JsonObject): { reference: string } {
  const { shared } = conversion();
  const resource = { resourceType: key.type, ...elements };
  if (!shared.has(key.url)) shared.set(key.url, { fullUrl: key.url, resource, request: requestFor(key) });
  return key.reference;
}
