import { isMalformedReference, type LinkSite, linkSitesOf } from '../editing/links.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import type { Issue, JsonObject, Resource } from '../resource.js';
import { quote } from '../validation/findings.js';
import { pruneEmpties } from './empties.js';
import { absent, isWithinModifier, type Place, placesAlong, put } from './places.js';

/** The elements that say whom a resource is about. */
export const SUBJECTS = ['subject', 'patient', 'beneficiary', 'for', 'securityContext'];
const CONDITIONAL = /^([A-Z][A-Za-z]+)\?/;
const BY_IDENTIFIER = /^[A-Za-z]+\?identifier=(?:([^|&,\s]+)\|)?([^|&,\\]+)$/;

/** Takes the link out of a Reference, whose display and identifier stay. It refuses one that the resource needs. */
export function unlinkAt(places: Place[], identifier?: JsonObject): boolean {
  const place = places.at(-1);
  if (!place?.element || !isJsonObject(place.value) || isWithinModifier(places)) return false;
  const { baseName, min } = place.element;
  const { reference: _reference, type: _type, ...rest } = place.value;
  if (identifier) rest.identifier ??= identifier;
  const isNamed = rest.display !== undefined || rest.identifier !== undefined;
  if (SUBJECTS.includes(baseName) || (baseName === 'medication' && !isNamed)) return false;
  // An extension with no value would not be valid.
  const owner = places.at(-2);
  if (!isNamed && owner?.key === 'extension' && !places.slice(0, -2).some(({ key }) => key === 'extension'))
    put(owner, null);
  else put(place, isNamed ? rest : min > 0 || owner?.key === 'extension' ? absent('error') : null);
  return true;
}

/** Whether a reference can never lead anywhere: a placeholder that nothing has replaced, or no address at all. */
export function isDeadEnd({ kind, text }: LinkSite, base: string): boolean {
  return (
    kind === 'reference' &&
    (text.startsWith('urn:uuid:') || (isMalformedReference(text, base) && !CONDITIONAL.test(text)))
  );
}

/**
 * Takes out the references with this text and these allowed types. It gives a warning for each, and leaves those that
 * may be the only word on whom the resource is about.
 */
export function unlink(
  resource: Resource,
  { text, targets }: Pick<LinkSite, 'text' | 'targets'>,
  fault = 'leads to no resource',
): Issue[] {
  const hasSubject =
    resource.resourceType === 'Patient' ||
    objectsIn(SUBJECTS.map((name) => resource[name])).some(({ reference }) => (reference ?? text) !== text);
  const searched = CONDITIONAL.exec(text)?.[1];
  const warnings: Issue[] = [];
  for (const site of linkSitesOf(resource).filter(
    (one) => one.kind === 'reference' && one.text === text && one.targets === targets,
  )) {
    const mayBePatient = searched ? searched === 'Patient' : (site.targets?.includes('Patient') ?? true);
    if (mayBePatient && !hasSubject) continue;
    const places = placesAlong(resource, site.path()).slice(0, -1);
    const message = `${quote(text, 300)} ${fault}, so the link was left out.`;
    if (unlinkAt(places, identifierIn(text)))
      warnings.push({ severity: 'warning', code: 'not-found', path: site.path(), message });
  }
  if (warnings.length > 0) pruneEmpties(resource, resource.resourceType);
  return warnings;
}

/** A search by one identifier says the same as a logical reference. */
function identifierIn(text: string): JsonObject | undefined {
  const [, system, value] =
    BY_IDENTIFIER.exec(text.replace(/%7C/gi, '|').replace(/%3A/gi, ':').replace(/%2F/gi, '/')) ?? [];
  return value === undefined || value.includes('%') ? undefined : { ...(system && { system }), value };
}
