import { v5 as nameBasedId } from 'uuid';
import { isResourceType } from '../definitions/tables.js';
import { linkSitesOf } from '../editing/links.js';
import { asObject, objectsIn } from '../json/values.js';
import type { Resource } from '../resource.js';

/** The system of the tag that keeps an id which FHIR does not allow. */
const ORIGINAL_ID = 'urn:rai-api:original-id';

/** Never change this namespace: stored ids are derived from it. */
const ID_NAMESPACE = '3c9e1b74-6a2f-4d08-b5c3-7f41e0a9d266';
const VALID_ID = /^[A-Za-z0-9.-]{1,64}$/;
const MAX_ID_LENGTH = 1000;
const RELATIVE = /^([A-Z][A-Za-z]+)\/(.+?)(?:\/_history\/[^/]+)?$/;

/** Another system's id as text, if it can name a resource at all. */
export function foreignId(id: unknown): string | undefined {
  const text = Number.isSafeInteger(id) ? String(id) : id;
  return typeof text === 'string' && text.length <= MAX_ID_LENGTH && /^\P{C}+$/u.test(text) && text.trim() !== ''
    ? text
    : undefined;
}

/** The id itself if FHIR allows it, or else a UUID derived from it. */
export function validId(id: string): string {
  return VALID_ID.test(id) ? id : nameBasedId(id, ID_NAMESPACE);
}

/** The type and id that a relative reference names, whether or not FHIR allows that id. */
export function foreignReference(text: string): { type: string; id: string } | undefined {
  if (text.length > 2 * MAX_ID_LENGTH) return undefined;
  const [, type = '', written] = RELATIVE.exec(text) ?? [];
  const id = foreignId(written);
  return id !== undefined && isResourceType(type) ? { type, id } : undefined;
}

/** Tags a resource with its original id, if FHIR does not allow that id. */
export function keepOriginalId(resource: Resource, original: string): void {
  if (VALID_ID.test(original)) return;
  const meta = asObject(resource.meta);
  // A code cannot hold leading, trailing or double spaces.
  const tag = { system: ORIGINAL_ID, code: original.replaceAll(' ', '%20') };
  resource.meta = { ...meta, tag: [...objectsIn([meta.tag].flat()), tag] };
}

/** Applies `validId` to contained resources and relative links. Returns the original text of each changed link. */
export function followValidIds(resource: Resource): Map<string, string> {
  const contained = new Map<string, string>();
  for (const inner of objectsIn(resource.contained)) {
    const id = foreignId(inner.id);
    if (id === undefined) continue;
    inner.id = validId(id);
    contained.set(`#${id}`, `#${validId(id)}`);
  }
  const asWritten = new Map<string, string>();
  for (const site of linkSitesOf(resource)) {
    const isLink = site.kind === 'reference' || site.text.startsWith('Binary/');
    const named = isLink ? foreignReference(site.text) : undefined;
    const text = named && !VALID_ID.test(named.id) ? `${named.type}/${validId(named.id)}` : contained.get(site.text);
    if (text === undefined || text === site.text) continue;
    asWritten.set(text, site.text);
    site.replace(text);
  }
  return asWritten;
}
