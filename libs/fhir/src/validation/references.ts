import { isResourceType } from '../definitions/tables.js';
import type { Scope } from '../fhirpath/node.js';
import type { JsonObject } from '../resource.js';
import type { IssueList } from './issue-list.js';

const LITERAL = /(?:^|\/)([A-Z][A-Za-z]{1,40})\/[^/]{1,64}(?:\/_history\/[^/]{1,64})?$/;
const CONDITIONAL = /^([A-Z][A-Za-z]{1,40})\?/;

function typeIn(reference: unknown, { root, contained }: Scope): string | undefined {
  if (typeof reference !== 'string' || reference.startsWith('urn:')) return undefined;
  let type: unknown;
  if (reference.startsWith('#')) type = (reference === '#' ? root : contained.get(reference.slice(1)))?.resourceType;
  else type = (reference.includes('?') ? CONDITIONAL : LITERAL).exec(reference)?.[1];
  return typeof type === 'string' && isResourceType(type) ? type : undefined;
}

function declaredType({ type }: JsonObject): string | undefined {
  return typeof type === 'string' && isResourceType(type) ? type : undefined;
}

/** The target's type, if the Reference itself shows it. A `urn:uuid:` does not. */
export function targetTypeOf(reference: JsonObject, scope: Scope): string | undefined {
  return typeIn(reference.reference, scope) ?? declaredType(reference);
}

export function checkReference(
  reference: JsonObject,
  targets: readonly string[] | undefined,
  scope: Scope,
  issues: IssueList,
): void {
  const type = targetTypeOf(reference, scope);
  if (!type) return;
  const declared = declaredType(reference) ?? type;
  if (declared !== type) issues.error('value', `The type says ${declared}, but the reference is to ${type}`, 'type');
  if (targets && !targets.includes(type)) {
    issues.error('value', `A reference to ${type} is not allowed here: refer to ${targets.join(', ')}`);
  }
}
