import type { ElementInfo, TypeInfo } from '../definitions/model.js';
import { isResourceType, typeInfo } from '../definitions/tables.js';
import { type Node, type Scope, propertiesOf } from '../fhirpath/node.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import type { Conformance } from '../profiles/conformance.js';
import { ProfileCheck } from '../profiles/profile-check.js';
import type { Issue, JsonObject } from '../resource.js';
import { checkBinding, checkCoding, isAbsoluteUri } from './codes.js';
import { IssueList, quote } from './issue-list.js';
import { checkInvariant } from './invariants.js';
import { checkPrimitive, kindOf } from './primitives.js';
import { checkReference } from './references.js';

/** This is twice the parser's limit, and far from overflowing the stack. */
const MAX_DEPTH = 200;
const NONE_CONTAINED: Scope['contained'] = new Map();
const EMPTY = 'ele-1: An element must have a value or children: leave it out';

export function validateResource(
  value: unknown,
  conformance: Conformance,
  options: { profiles?: string[] } = {},
): Issue[] {
  const type = isJsonObject(value) ? value.resourceType : undefined;
  const issues = new IssueList([typeof type === 'string' && isResourceType(type) ? type : 'Resource']);
  new StructureCheck(conformance, issues).resource(value, undefined, options.profiles);
  return issues.all;
}

const requiredNames = new Map<TypeInfo, string[]>();

function requiredOf(type: TypeInfo): string[] {
  let names = requiredNames.get(type);
  if (!names) {
    names = [...new Set([...type.elements.values()].filter(({ min }) => min > 0).map(({ baseName }) => baseName))];
    requiredNames.set(type, names);
  }
  return names;
}

function isPrimitive({ type }: ElementInfo): boolean {
  return type.charCodeAt(0) >= 0x61;
}

/** What XML writes as an attribute, or as XHTML, has nowhere to put an extension. */
function takesExtensions(owner: TypeInfo, element: ElementInfo): boolean {
  if (element.name === 'id') return isResourceType(owner.name);
  return isPrimitive(element) && element.type !== 'xhtml' && !(owner.name === 'Extension' && element.name === 'url');
}

function hasOnlyId(object: JsonObject): boolean {
  for (const key in object) if (key !== 'id' && object[key] !== undefined) return false;
  return true;
}

function unknownElement(type: TypeInfo, key: string): string {
  const problem = `${type.name} has no element ${quote(key)}`;
  const lower = key.slice(0, 100).toLowerCase();
  const near = [...type.elements.values()].filter(
    ({ name, baseName }) => name.toLowerCase() === lower || (name !== baseName && key.startsWith(baseName)),
  );
  return near.length > 0 && near.length < 15 ? `${problem}: use ${near.map(({ name }) => name).join(', ')}` : problem;
}

/** Walks a resource once against the base definitions, and hands over to profiles where they apply. */
class StructureCheck {
  constructor(
    private readonly conformance: Conformance,
    private readonly issues: IssueList,
  ) {}

  resource(value: unknown, container?: Scope, profiles: string[] = []): void {
    const { issues } = this;
    if (!isJsonObject(value)) return issues.invalidShape(`Expected a resource, but found ${kindOf(value)}`);
    const name = value.resourceType;
    const type = typeof name === 'string' && isResourceType(name) ? typeInfo(name) : undefined;
    if (!type) return issues.invalidShape(`resourceType must name an R4 resource type, but is ${quote(name)}`);

    const scope: Scope = {
      resource: value,
      root: container?.root ?? value,
      contained: container?.contained ?? this.containedIn(value),
    };
    if (!this.object(value, type, scope)) return;
    const claimed = isJsonObject(value.meta) && Array.isArray(value.meta.profile) ? value.meta.profile : [];
    if (claimed.length + profiles.length === 0) return;
    const check = new ProfileCheck(this.conformance, scope, issues);
    const node = { value, type: type.name };
    const done = new Set<unknown>();
    for (const [index, url] of [...(claimed as unknown[]), ...profiles].entries()) {
      if (typeof url !== 'string' || done.has(url)) continue;
      done.add(url);
      check.claim(node, url, index < claimed.length ? `meta.profile[${index}]` : undefined);
    }
  }

  private containedIn({ contained }: JsonObject): Scope['contained'] {
    if (!contained) return NONE_CONTAINED;
    const byId = new Map<unknown, JsonObject>();
    for (const inner of objectsIn(contained)) {
      if (typeof inner.id === 'string' && byId.has(inner.id)) {
        this.issues.error('duplicate', `Two contained resources have the id ${quote(inner.id)}`, 'contained');
      }
      byId.set(inner.id, inner);
    }
    return byId;
  }

  /** Returns whether the object and all its children are well-formed. */
  private object(object: JsonObject, type: TypeInfo, scope: Scope): boolean {
    const { issues } = this;
    const { malformed } = issues;
    if (issues.steps.length > MAX_DEPTH) {
      issues.invalidShape(`Elements are nested deeper than ${MAX_DEPTH} levels`);
      return false;
    }
    this.properties(object, type, scope);
    if (issues.isFull) return false;
    for (const name of requiredOf(type)) {
      if (object[name] !== undefined) continue;
      const properties = propertiesOf(type, name);
      if (properties.some(({ element, extrasName }) => (object[element.name] ?? object[extrasName]) !== undefined))
        continue;
      issues.error('required', `${type.name}.${name}${properties.length > 1 ? '[x]' : ''} is required`, name);
    }
    if (issues.malformed > malformed) return false;
    if (type.constraints.length > 0) {
      const node = { value: object, type: type.name };
      for (const constraint of type.constraints) checkInvariant(constraint, 'core', node, scope, issues);
    }
    return true;
  }

  private properties(object: JsonObject, type: TypeInfo, scope: Scope): void {
    const { issues } = this;
    let choices: ElementInfo[] | undefined;
    let hasExtras = false;
    for (const key in object) hasExtras ||= key.charCodeAt(0) === 0x5f;
    for (const key in object) {
      if (issues.isFull) return;
      const value = object[key];
      if (value === undefined || (key === 'resourceType' && object === scope.resource)) continue;
      const isExtras = hasExtras && key.startsWith('_');
      const element = type.elements.get(isExtras ? key.slice(1) : key);
      if (!element || (isExtras && !takesExtensions(type, element))) {
        issues.invalidShape(unknownElement(type, key), key);
        continue;
      }
      // A primitive and its extensions are checked together.
      if (isExtras && object[element.name] !== undefined) continue;
      if (element.name !== element.baseName) {
        const rival = choices?.find(({ baseName }) => baseName === element.baseName);
        if (rival) issues.invalidShape(`Give only one of ${rival.name} and ${element.name}`, key);
        (choices ??= []).push(element);
      }
      const extras = hasExtras && takesExtensions(type, element) ? object[`_${element.name}`] : undefined;
      issues.steps.push(element.name);
      if (element.isArray) this.list(element, object[element.name], extras, scope);
      else if (value === null || extras === null) issues.invalidShape('An element cannot be null: leave it out');
      else this.item(element, object[element.name], extras, scope);
      issues.steps.pop();
    }
    if (type.name === 'Bundle.entry' && typeof object.fullUrl === 'string' && !isAbsoluteUri(object.fullUrl)) {
      issues.error('value', `${quote(object.fullUrl)} is relative: use an absolute URL or a urn:uuid:`, 'fullUrl');
    }
  }

  private isList(value: unknown): value is unknown[] | undefined {
    if (value === undefined || (Array.isArray(value) && value.length > 0)) return true;
    this.issues.invalidShape(
      Array.isArray(value) ? 'An array cannot be empty: leave it out' : `Expected an array, but found ${kindOf(value)}`,
    );
    return false;
  }

  private list(element: ElementInfo, values: unknown, extras: unknown, scope: Scope): void {
    const { issues } = this;
    if (!this.isList(values) || !this.isList(extras)) return;
    if (values && extras && values.length !== extras.length) {
      return issues.invalidShape(`${element.name} and _${element.name} must be equally long: fill the gaps with null`);
    }
    const length = (values ?? extras)?.length ?? 0;
    for (let index = 0; index < length && !issues.isFull; index++) {
      issues.steps.push(index);
      this.item(element, values?.[index] ?? undefined, extras?.[index] ?? undefined, scope);
      issues.steps.pop();
    }
  }

  private item(element: ElementInfo, value: unknown, extras: unknown, scope: Scope): void {
    const { issues } = this;
    if (value === undefined && extras === undefined) return issues.invalidShape('An item cannot be null: leave it out');
    if (element.type === 'Resource') return this.resource(value, element.name === 'contained' ? scope : undefined);
    if (extras !== undefined) this.extras(element, extras, value !== undefined, scope);
    if (value === undefined) return;
    const isSound = isPrimitive(element)
      ? checkPrimitive(value, element.type, issues)
      : this.complex(element, value, scope);
    if (!isSound || !(element.valueSet ?? element.constraints)) return;
    const node: Node = { value, type: element.type };
    const expansion = element.valueSet && this.conformance.expand(element.valueSet);
    if (element.valueSet && expansion) checkBinding(node, element.valueSet, expansion, issues);
    for (const constraint of element.constraints ?? []) checkInvariant(constraint, 'core', node, scope, issues);
  }

  private extras({ name }: ElementInfo, extras: unknown, hasValue: boolean, scope: Scope): void {
    const type = typeInfo('Element');
    if (!isJsonObject(extras)) this.issues.invalidShape(`Expected an object in _${name}, but found ${kindOf(extras)}`);
    else if (hasOnlyId(extras) && (!hasValue || extras.id === undefined)) this.issues.invalidShape(EMPTY);
    else if (type) this.object(extras, type, scope);
  }

  private complex(element: ElementInfo, value: unknown, scope: Scope): boolean {
    const { issues, conformance } = this;
    const type = typeInfo(element.type);
    if (!type || !isJsonObject(value)) {
      issues.invalidShape(`Expected an object for this ${element.type}, but found ${kindOf(value)}`);
      return false;
    }
    if (hasOnlyId(value)) {
      issues.invalidShape(EMPTY);
      return false;
    }
    if (!this.object(value, type, scope)) return false;
    if (type.name === 'Coding') checkCoding(value, conformance, issues);
    else if (type.name === 'Reference') checkReference(value, element.targets, scope, issues);
    else if (type.name === 'Extension' && typeof value.url === 'string') {
      const profile = conformance.profile(value.url);
      if (profile?.type === 'Extension') {
        new ProfileCheck(conformance, scope, issues).against({ value, type: type.name, element }, profile);
      }
    }
    return true;
  }
}
