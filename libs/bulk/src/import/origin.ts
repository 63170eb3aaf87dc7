import { v5 as nameBasedId } from 'uuid';
import { isResourceType, linkSitesOf } from '#fhir';
import { fold } from '#text';
import type { Entry } from './loading/entry.js';

/** Stored ids depend on it. */
const ID_NAMESPACE = '0b6a8f3e-52d4-4c1b-8e77-9d3f1a6c2b45';
const RELATIVE = /^([A-Z][A-Za-z]+)\/([A-Za-z0-9.-]{1,64})(\/_history\/[^/]+)?$/;

export const ORIGIN_RULE = 'must be a name of 1 to 100 characters';

/** A name that differs in case or spaces is the same one, or a slip of the hand would store everything twice. */
export function originIn(name: unknown): string | undefined {
  const origin = typeof name === 'string' ? fold(name) : '';
  return /^\P{C}{1,100}$/u.test(origin) ? origin : undefined;
}

/** The id here of a resource of a named source. */
export function idFrom(origin: string, type: string, id: string): string {
  return nameBasedId(JSON.stringify([origin, type, id]), ID_NAMESPACE);
}

/** Makes an entry's relative references lead to its own source's resources. */
export function keepWithin(origin: string, entry: Entry): void {
  const renamed = (text: string): string => {
    const [, type = '', id = ''] = RELATIVE.exec(text) ?? [];
    return isResourceType(type) ? `${type}/${idFrom(origin, type, id)}` : text;
  };
  const { request, asWritten } = entry;
  for (const site of linkSitesOf(request.resource)) {
    const text = site.kind === 'reference' || site.text.startsWith('Binary/') ? renamed(site.text) : site.text;
    if (text === site.text) continue;
    asWritten.set(text, asWritten.get(site.text) ?? site.text);
    site.replace(text);
  }
  request.condition &&= request.condition.map(([name, value]) => [
    name,
    name === 'identifier' ? value : renamed(value),
  ]);
}
