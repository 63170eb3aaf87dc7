import { unlink } from '#fhir';
import { clip } from '#text';
import type { Entry, MissingTarget } from '../loading/entry.js';

/** Returns the reference as the file had it. */
export function textOf({ asWritten }: Entry, { site }: MissingTarget): string {
  return clip(asWritten.get(site.text) ?? site.text, 300);
}

/**
 * Stops an entry from waiting for optional targets that will not come. A link by id stays, and works once its target
 * arrives. A conditional reference that finds nothing cannot be stored, so it is removed if possible.
 */
export function goWithout(entry: Entry, isMissing: (need: MissingTarget) => boolean): void {
  const unlinked = new Set<string>();
  entry.needs = entry.needs.filter((need) => {
    const { site, reference, isOptional } = need;
    if (!isOptional || !isMissing(need)) return true;
    if (reference !== undefined) {
      const message = `${textOf(entry, need)} is not stored. The link will work once it is.`;
      entry.warnings.push({ severity: 'warning', code: 'not-found', path: site.path(), message });
      return false;
    }
    const warnings = unlink(entry.request.resource, site);
    entry.warnings.push(...warnings);
    if (warnings.length > 0) unlinked.add(site.text);
    return !unlinked.has(site.text);
  });
}
