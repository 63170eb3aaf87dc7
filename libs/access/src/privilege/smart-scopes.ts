import { isResourceType, RESOURCE_TYPES, searchParametersOf } from '#fhir';
import { SMART_PERMISSIONS, type SmartPermission } from '#platform';
import { canonicalScope } from './scope-aliases.js';

export const EVERY_SMART_SCOPE = ['system/*.*', 'user/*.*', 'patient/*.*'];

/** Role privileges for FHIR types that are no `/v2` resource's twin. */
export const RECORD_PRIVILEGES = ['record:read', 'record:write'];

const SCOPE = /^(system|user|patient)\/(\*|[A-Z]\w+)\.(?:(read|write|\*)|((?=[cruds])c?r?u?d?s?)(?:\?category=(.+))?)$/;
const TOKENS = /^([^\s,|\\&\p{C}]+\|)?[^\s,|\\&\p{C}]+$/u;
const MAX_CATEGORIES = 10;
const V1_PERMISSIONS: Record<string, string> = { read: 'rs', write: 'cud', '*': 'cruds' };

/** A twin needs the privilege of its `/v2` resource, so the two APIs agree on who sees what. */
const GOVERNED_BY: Record<string, string> = {
  Patient: 'resident',
  EpisodeOfCare: 'case',
  QuestionnaireResponse: 'assessment',
  CarePlan: 'care-plan',
  Goal: 'care-plan',
  AuditEvent: 'audit',
};

interface SmartScope {
  context: string;
  type: string;
  permissions: SmartPermission[];
  category: string | undefined;
}

/** Parses a SMART v1 or v2 scope. Any filter but a category makes it unknown, as ignoring one would widen the scope. */
export function parseSmartScope(name: string): SmartScope | undefined {
  const [, context = '', type = '', word = '', letters = '', filter] = SCOPE.exec(name) ?? [];
  if (type !== '*' && !isResourceType(type)) return undefined;
  const category = filter && categoryIn(filter, type);
  if (filter && !category) return undefined;
  const permissions = SMART_PERMISSIONS.filter((letter) => (V1_PERMISSIONS[word] ?? letters).includes(letter));
  return { context, type, permissions, category };
}

function categoryIn(filter: string, type: string): string | undefined {
  const category = filter.includes('&') ? '' : String(new URLSearchParams(`=${filter}`).get(''));
  const tokens = category.split(',');
  const isSearchable = searchParametersOf(type).some(({ code, type }) => code === 'category' && type === 'token');
  return isSearchable && tokens.length <= MAX_CATEGORIES && tokens.every((one) => TOKENS.test(one))
    ? category
    : undefined;
}

export function smartScopesIn(names: readonly string[]): SmartScope[] {
  return names.flatMap((name) => parseSmartScope(name) ?? []);
}

export const isPatientScope = (name: string): boolean => name.startsWith('patient/');

export function allowing(scopes: SmartScope[], type: string, permission: string): SmartScope[] {
  return scopes.filter(
    (scope) => (scope.type === '*' || scope.type === type) && scope.permissions.some((held) => held === permission),
  );
}

/** Whether `held` includes a scope, by name or, for SMART's, by meaning: `system/*.read` includes `system/Patient.s`. */
export function includesScope(held: readonly string[], name: string): boolean {
  const wanted = held.includes(name) ? undefined : parseSmartScope(name);
  if (!wanted) return held.map(canonicalScope).includes(canonicalScope(name));
  const alike = smartScopesIn(held).filter(
    ({ context, category = wanted.category }) => context === wanted.context && category === wanted.category,
  );
  return wanted.permissions.every((permission) => allowing(alike, wanted.type, permission).length > 0);
}

export function typesOf({ type }: SmartScope): readonly string[] {
  return type === '*' ? RESOURCE_TYPES : [type];
}

/** The privilege that a user's role needs for a permission on a type. */
export function privilegeFor(type: string, permission: string): string {
  const resource = GOVERNED_BY[type] ?? 'record';
  // The log has no privilege to write; `/fhir` refuses that for everyone.
  return `${resource}:${permission === 'r' || permission === 's' || resource === 'audit' ? 'read' : 'write'}`;
}
