import type { Slicing, TypeReference } from '../definitions/source.js';
import { typeInfo } from '../definitions/tables.js';
import { childrenOf, isOfType, type Node, type Scope, propertiesOf, typeOf } from '../fhirpath/node.js';
import { stringifyFhirJson } from '../json/stringify.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import { checkBinding } from '../validation/codes.js';
import { IssueList, quote } from '../validation/issue-list.js';
import { checkInvariant } from '../validation/invariants.js';
import { checkReference } from '../validation/references.js';
import type { Conformance } from './conformance.js';
import { discriminatorsOf, type SliceTest, sliceTest } from './discriminators.js';
import { equalsFixed, fitsPattern } from './matching.js';
import type { Profile, Rule } from './rules.js';

const MAX_URL = 200;
const BINDABLE = ['CodeableConcept', 'Coding', 'Quantity', 'string', 'uri'];

const sliceTests = new WeakMap<Rule, SliceTest | undefined>();

/** Checks well-formed resources against profiles, without repeating the errors of the base definitions. */
export class ProfileCheck {
  private url = '';

  constructor(
    private readonly conformance: Conformance,
    private readonly scope: Scope,
    private readonly issues: IssueList,
  ) {}

  /** Checks a profile that the resource claims or the caller asks for. */
  claim(node: Node, url: string, step?: string): void {
    const profile = this.conformance.profile(url);
    if (!profile)
      this.issues.warning('not-found', `The profile ${quote(url, MAX_URL)} is unknown, so it was not checked`, step);
    else if (isOfType(node, profile.type)) this.against(node, profile);
    else this.issues.error('invalid', `${profile.url} is a profile for ${profile.type}, not for ${node.type}`, step);
  }

  against(node: Node, profile: Profile): void {
    const outer = this.url;
    const depth = this.issues.steps.length;
    this.url = profile.url;
    try {
      this.item(node, profile.root);
    } catch {
      // A loaded definition may be malformed, or refer to itself endlessly.
      this.issues.steps.length = depth;
      this.issues.warning('not-supported', `The definition of ${profile.url} is faulty, so it was not fully checked`);
    }
    this.url = outer;
  }

  private fail(code: string, message: string, step?: string): void {
    this.issues.error(code, `${message} (${this.url})`, step);
  }

  private readonly meetsRule = (node: Node, rule: Rule): boolean => {
    const issues = new IssueList();
    new ProfileCheck(this.conformance, this.scope, issues).item(node, rule);
    return issues.errors === 0;
  };

  private item(node: Node, rule: Rule): void {
    const { value } = node;
    const { fixed, pattern, maxLength } = rule;
    if (rule.types && node.element && !this.type(node, rule, rule.types)) return;
    if (fixed !== undefined && !equalsFixed(value, fixed)) {
      this.fail('value', `${rule.id} must be exactly ${stringifyFhirJson(fixed)}`);
    }
    if (pattern !== undefined && !fitsPattern(value, pattern)) {
      this.fail('value', `${rule.id} must match ${stringifyFhirJson(pattern)}`);
    }
    if (maxLength !== undefined && typeof value === 'string' && value.length > maxLength) {
      this.fail('too-long', `${rule.id} may have at most ${maxLength} characters`);
    }
    if (rule.valueSet && rule.valueSet !== node.element?.valueSet) this.binding(node, rule.valueSet);
    for (const constraint of rule.constraints) {
      const isSame = ({ key }: { key: string }): boolean => key === constraint.key;
      if (typeInfo(node.type)?.constraints.some(isSame) || node.element?.constraints?.some(isSame)) continue;
      checkInvariant(constraint, 'profile', node, this.scope, this.issues);
    }
    for (const child of rule.children.values()) this.element(node, child);
  }

  private binding(node: Node, url: string): void {
    if (node.value === undefined || !BINDABLE.some((type) => isOfType(node, type))) return;
    const expansion = this.conformance.expand(url);
    if (expansion) checkBinding(node, url, expansion, this.issues);
    else this.issues.warning('not-supported', `The value set ${url} cannot be expanded, so the code was not checked`);
  }

  /** Checks the node against the types, and returns whether it has one of them. */
  private type(node: Node, rule: Rule, types: TypeReference[]): boolean {
    const { element, value } = node;
    const isOpen = element?.name !== element?.baseName || element?.type === 'Resource';
    const allowed = isOpen ? types.filter(({ code }) => isOfType(node, code)) : types;
    if (allowed.length === 0) {
      const expected = types.map(({ code }) => code).join(', ');
      this.fail('structure', `${rule.id} must be of type ${expected}, not ${node.type}`);
      return false;
    }
    if (node.type === 'Reference' && isJsonObject(value)) {
      const targets = allowed
        .flatMap(({ targetProfile }) => targetProfile ?? [''])
        .map((url) => this.conformance.typeOf(url));
      // An unknown target profile could be for any type.
      if (targets.every((type): type is string => type !== undefined && type !== 'Resource')) {
        const isNarrower = element?.targets?.some((type) => !targets.includes(type)) ?? true;
        if (isNarrower) checkReference(value, [...new Set(targets)], this.scope, this.issues);
      }
    }
    // An extension is checked against its definition wherever it occurs.
    if (node.type !== 'Extension' && allowed.every(({ profile }) => profile?.length)) {
      const urls = allowed.flatMap(({ profile = [] }) => profile);
      this.typeProfiles(node, rule, urls);
    }
    return true;
  }

  private typeProfiles(node: Node, rule: Rule, urls: string[]): void {
    const { value, element } = node;
    const isResource = element?.type === 'Resource' && isJsonObject(value);
    const check = isResource
      ? new ProfileCheck(this.conformance, this.scopeOf(value, element.name), this.issues)
      : this;
    const fits = (url: string): boolean => {
      const profile = this.conformance.profile(url);
      return !profile || (isOfType(node, profile.type) && check.meetsRule(node, profile.root));
    };
    if (urls.length === 1) check.claim(node, urls[0] ?? '');
    else if (!urls.some(fits)) this.fail('invalid', `${rule.id} must conform to one of ${urls.join(', ')}`);
  }

  private scopeOf(resource: Scope['resource'], elementName: string): Scope {
    if (elementName === 'contained') return { ...this.scope, resource };
    const contained = objectsIn(resource.contained);
    return { resource, root: resource, contained: new Map(contained.map((inner) => [inner.id, inner])) };
  }

  private element(parent: Node, rule: Rule): void {
    const nodes = childrenOf(parent, rule.name);
    if (nodes.length < rule.min || nodes.length > rule.max) {
      const type = typeOf(parent);
      const isAlreadyMissed = nodes.length === 0 && type && propertiesOf(type, rule.name)[0]?.element.min;
      if (!isAlreadyMissed) this.cardinality(nodes.length, rule);
    }
    for (const node of nodes) this.at(node, () => this.item(node, rule));
    if (rule.slices.size > 0) this.slices(nodes, rule, rule.slicing);
  }

  private at({ element, index }: Node, check: () => void): void {
    const { steps, isFull } = this.issues;
    if (isFull) return;
    steps.push(element?.name ?? '');
    if (index !== undefined) steps.push(index);
    check();
    if (index !== undefined) steps.pop();
    steps.pop();
  }

  private cardinality(count: number, { id, name, min, max, sliceName, pattern, fixed }: Rule): void {
    if (count < min) {
      const example = sliceName && (pattern ?? fixed) ? `: add ${stringifyFhirJson(pattern ?? fixed)}` : '';
      const problem = min === 1 ? 'is required' : `needs at least ${min} values, but has ${count}`;
      this.fail('required', `${id} ${problem}${example}`, name);
    } else if (count > max) {
      const problem = max === 0 ? 'is not allowed' : `allows at most ${max}, but has ${count}`;
      this.fail('structure', `${id} ${problem}`, name);
    }
  }

  private slices(nodes: Node[], sliced: Rule, slicing: Slicing | undefined): void {
    const places = new Map<Node, number>();
    let isComplete = true;
    for (const [place, slice] of [...sliced.slices.values()].entries()) {
      if (!sliceTests.has(slice))
        sliceTests.set(slice, sliceTest(slice, discriminatorsOf(sliced, slicing), this.conformance));
      const test = sliceTests.get(slice);
      if (!test && nodes.length > 0) {
        isComplete = false;
        const message = `The slice ${slice.id} cannot be told apart, so it was not checked`;
        this.issues.warning('not-supported', message, sliced.name);
        continue;
      }
      const members = nodes.filter((node) => test?.(node, this.meetsRule));
      this.cardinality(members.length, slice);
      for (const node of members) {
        if (!places.has(node)) places.set(node, place);
        this.at(node, () => this.item(node, slice));
      }
      if (slice.slices.size > 0)
        this.slices(members, slice, slice.slicing ?? { discriminator: slicing?.discriminator });
    }
    if (isComplete && slicing) this.arrangement(nodes, places, sliced, slicing);
  }

  private arrangement(nodes: Node[], places: Map<Node, number>, sliced: Rule, { rules, ordered }: Slicing): void {
    let reached = 0;
    let hasOthers = false;
    for (const node of nodes) {
      const place = places.get(node);
      let problem: string | undefined;
      if (place === undefined) problem = rules === 'closed' ? 'allows only the slices' : undefined;
      else if (ordered && place < reached) problem = 'must be in the order';
      else if (rules === 'openAtEnd' && hasOthers) problem = 'must begin with the slices';
      if (problem)
        this.at(node, () => this.fail('structure', `${sliced.id} ${problem} ${[...sliced.slices.keys()].join(', ')}`));
      hasOthers ||= place === undefined;
      reached = Math.max(reached, place ?? 0);
    }
  }
}
