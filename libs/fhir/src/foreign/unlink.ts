import { isMalformedReference, type LinkSite, linkSitesOf } from '../editing/links.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import { type Issue, type JsonObject, type Resource, warningAt } from '../resource.js';
import { quote } from '../validation/issue-list.js';
import { pruneEmpties } from './empties.js';
import { absent, isWithinModifier, type PathStep, stepsAlong, put } from './path-steps.js';

/** The elements that say whom a resource is about. */
export const SUBJECTS = ['subject', 'patient', 'beneficiary', 'for', 'securityContext'];
const CONDITIONAL = /^([A-Z][A-Za-z]+)\?/;
const BY_IDENTIFIER = /^[A-Za-z]+\?identifier=(?:([^|&,\s]+)\|)?([^|&,\\]+)$/;

/** Removes a Reference's link but keeps its display and identifier. Returns false if the resource needs the link. */
export function unlinkAt(steps: PathStep[], identifier?: JsonObject): boolean {
  const step = steps.at(-1);
  if (!step?.element || !isJsonObject(step.value) || isWithinModifier(steps)) return false;
  const { baseName, min } = step.element;
  const { reference: _reference, type: _type, ...rest } = step.value;
  if (identifier) rest.identifier ??= identifier;
  const isNamed = rest.display !== undefined || rest.identifier !== undefined;
  if (SUBJECTS.includes(baseName) || (baseName === 'medication' && !isNamed)) return false;
  // An extension with no value would not be valid.
  const owner = steps.at(-2);
  if (!isNamed && owner?.key === 'extension' && !steps.slice(0, -2).some(({ key }) => key === 'extension'))
    put(owner, null);
  else put(step, isNamed ? rest : min > 0 || owner?.key === 'extension' ? absent('error') : null);
  return true;
}

/** Whether a reference can never resolve, because it is an unreplaced placeholder or malformed. */
export function isDeadEnd({ kind, text }: LinkSite, base: string): boolean {
  return (
    kind === 'reference' &&
    (text.startsWith('urn:uuid:') || (isMalformedReference(text, base) && !CONDITIONAL.test(text)))
  );
}

/**
 * Removes the references with this text and these target types, and returns a warning for each. A reference stays if it
 * may be the only one that says whom the resource is about.
 */
export function unlink(
  resource: Resource,
  { text, targets }: Pick<LinkSite, 'text' | 'targets'>,
  problem = 'leads to no resource',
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
    const steps = stepsAlong(resource, site.path()).slice(0, -1);
    const message = `${quote(text, 300)} ${problem}, so the link was left out.`;
    if (unlinkAt(steps, identifierIn(text))) warnings.push(warningAt(site.path(), message, 'not-found'));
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
