import { isResourceType, linkSitesOf } from '#fhir';
import type { Entry } from '../loading/entry.js';
import { idFrom } from '../origin.js';

const RELATIVE = /^([A-Z][A-Za-z]+)\/([A-Za-z0-9.-]{1,64})(\/_history\/[^/]+)?$/;

/** Rewrites an entry's relative references to the local ids of its source's resources. */
export function scopeToSource(origin: string, entry: Entry): void {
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
