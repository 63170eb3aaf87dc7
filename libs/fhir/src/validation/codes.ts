import type { Expansion } from '../definitions/model.js';
import { coreCanonical } from '../definitions/tables.js';
import type { Node } from '../fhirpath/node.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import type { Conformance } from '../profiles/conformance.js';
import type { JsonObject } from '../resource.js';
import { type IssueList, quote } from './issue-list.js';

const MAX_LISTED = 15;
const ABSOLUTE = /^[A-Za-z][A-Za-z\d+.-]{0,100}:/;
/** Only R4's own code systems are checked. Those at terminology.hl7.org have gained codes since. */
const R4_SYSTEM = /^http:\/\/hl7\.org\/fhir\/[^/]{1,100}$/;

export function isAbsoluteUri(uri: string): boolean {
  return ABSOLUTE.test(uri);
}

function hasCoding(expansion: Expansion, { system, code }: JsonObject): boolean {
  return expansion.get(system as string)?.has(code as string) ?? false;
}

export function isInValueSet(expansion: Expansion, { value, type }: Node): boolean {
  if (isJsonObject(value)) {
    if (type !== 'CodeableConcept') return hasCoding(expansion, value);
    return objectsIn(value.coding).some((coding) => hasCoding(expansion, coding));
  }
  for (const codes of expansion.values()) if (codes.has(value as string)) return true;
  return false;
}

export function checkBinding(node: Node, url: string, expansion: Expansion, issues: IssueList): void {
  if (isInValueSet(expansion, node)) return;
  const codes = [...expansion.values()].flatMap((set) => [...set]);
  const choices = codes.slice(0, MAX_LISTED).join(', ') + (codes.length > MAX_LISTED ? ', …' : '');
  const isCode = typeof node.value === 'string';
  const problem = isCode ? `${quote(node.value)} is not` : 'No coding is';
  const from = isCode ? '' : ` from ${[...expansion.keys()].slice(0, 3).join(' or ')}`;
  issues.error('code-invalid', `${problem} in the required value set ${url}: use one of ${choices}${from}`);
}

export function checkCoding({ system, code }: JsonObject, conformance: Conformance, issues: IssueList): void {
  if (typeof system !== 'string') return;
  if (!isAbsoluteUri(system)) {
    issues.error('value', `${quote(system)} cannot name a code system: use an absolute URI`, 'system');
  } else if (typeof code === 'string' && R4_SYSTEM.test(system) && coreCanonical(system)) {
    if (conformance.codesOf(system)?.has(code) === false) {
      issues.error('code-invalid', `${quote(code)} is not a code of ${system}`, 'code');
    }
  }
}
