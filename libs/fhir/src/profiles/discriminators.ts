import { type Slicing, withoutVersion } from '../definitions/source.js';
import { childrenOf, isOfType, type Node } from '../fhirpath/node.js';
import { isJsonObject } from '../json/values.js';
import { isInValueSet } from '../validation/codes.js';
import type { Conformance } from './conformance.js';
import { equalsFixed, fitsPattern } from './matching.js';
import type { Rule } from './rules.js';

/** Says whether a node meets a rule in full, without reporting anything. */
export type RuleTest = (node: Node, rule: Rule) => boolean;
export type SliceTest = (node: Node, meetsRule: RuleTest) => boolean;

const STEP = /\w+\([^)]*\)|[^.]+/g;
const CALL = /^(\w+)\(['"]?([^)'"]*)['"]?\)$/;

/** Extensions are always sliced by URL, and choices by type, whether or not the profile says so. */
export function discriminatorsOf(sliced: Rule, slicing: Slicing | undefined): NonNullable<Slicing['discriminator']> {
  if (slicing?.discriminator?.length) return slicing.discriminator;
  if (sliced.name === 'extension' || sliced.name === 'modifierExtension') return [{ type: 'value', path: 'url' }];
  return sliced.id.endsWith('[x]') ? [{ type: 'type', path: '$this' }] : [];
}

/**
 * Builds the test for a slice's members. Returns undefined if it would need another resource or a missing definition.
 */
export function sliceTest(
  slice: Rule,
  discriminators: { type: string; path: string }[],
  conformance: Conformance,
): SliceTest | undefined {
  if (discriminators.length === 0) return (node, meetsRule) => meetsRule(node, slice);
  if (discriminators.some(({ path }) => path.includes('resolve('))) return undefined;
  return allOf(
    discriminators.map(({ type, path }) => {
      const steps = (path.match(STEP) ?? []).filter((step) => step !== '$this');
      return new Discriminator(type, conformance).along(slice, steps);
    }),
  );
}

function allOf(candidates: (SliceTest | undefined)[]): SliceTest | undefined {
  const tests = candidates.filter((test) => test !== undefined);
  return tests.length === 0 ? undefined : (node, meetsRule) => tests.every((test) => test(node, meetsRule));
}

function valuesAt(value: unknown, steps: string[]): unknown[] {
  return steps.reduce(
    (values, step) => values.flatMap((item) => (isJsonObject(item) ? (item[step] ?? []) : [])),
    [value],
  );
}

function profilesOf({ types = [] }: Rule): string[] {
  return types.flatMap(({ profile = [] }) => profile.map(withoutVersion));
}

function extensionUrlOf(rule: Rule): unknown {
  return rule.children.get('url')?.fixed ?? (rule.types?.[0]?.code === 'Extension' ? profilesOf(rule)[0] : undefined);
}

function setsValues(rule: Rule): boolean {
  return (
    (rule.fixed ?? rule.pattern) !== undefined || [...rule.children.values(), ...rule.slices.values()].some(setsValues)
  );
}

/** Follows a discriminator's path through a slice's rules, to find what the slice expects there. */
class Discriminator {
  constructor(
    private readonly kind: string,
    private readonly conformance: Conformance,
  ) {}

  along(rule: Rule, steps: string[]): SliceTest | undefined {
    const [step, ...rest] = steps;
    if (step === undefined) return this.at(rule);
    if (this.kind === 'value' || this.kind === 'pattern') {
      const url = step === 'url' ? extensionUrlOf(rule) : undefined;
      const expected = url === undefined ? valuesAt(rule.fixed ?? rule.pattern, steps) : [url];
      if (expected.length > 0) {
        return ({ value }) => expected.every((one) => valuesAt(value, steps).some((found) => fitsPattern(found, one)));
      }
    }
    const [, call, argument = ''] = CALL.exec(step) ?? [];
    if (call === 'ofType' || call === 'as') {
      const typed = [...rule.slices.values()].find(({ types }) => types?.[0]?.code === argument);
      const test = this.along(typed ?? rule, rest);
      return test && ((node, meetsRule) => isOfType(node, argument) && test(node, meetsRule));
    }
    const inherited = this.conformance.profile(profilesOf(rule)[0] ?? '')?.root;
    const url = call === 'extension' ? argument : undefined;
    const below = (owner: Rule): SliceTest | undefined => this.below(owner, call ?? step.replace('[x]', ''), url, rest);
    return below(rule) ?? (inherited && below(inherited));
  }

  private below(owner: Rule, name: string, url: string | undefined, rest: string[]): SliceTest | undefined {
    const child = owner.children.get(name);
    if (!child) return undefined;
    const slices = [...child.slices.values()];
    const rules = url
      ? slices.filter((slice) => extensionUrlOf(slice) === url)
      : [child, ...slices.filter(({ min }) => min > 0)];
    const select = (node: Node): Node[] =>
      childrenOf(node, name).filter(({ value }) => !url || (isJsonObject(value) && value.url === url));
    return allOf(
      rules.map((rule): SliceTest | undefined => {
        if (this.kind === 'exists' && rule.max === 0) return (node) => select(node).length === 0;
        const test = this.along(rule, rest);
        return test && ((node, meetsRule) => select(node).some((item) => test(item, meetsRule)));
      }),
    );
  }

  private at(rule: Rule): SliceTest | undefined {
    const { types, fixed, pattern, valueSet } = rule;
    if (this.kind === 'exists') return rule.min > 0 ? () => true : undefined;
    if (this.kind === 'type') {
      if (!types) return rule.sliceName ? ({ element }) => element?.name === rule.sliceName : undefined;
      return (node) => types.some(({ code }) => isOfType(node, code));
    }
    if (this.kind === 'profile') {
      const profiles = profilesOf(rule).flatMap((url) => this.conformance.profile(url) ?? []);
      if (profiles.length === 0) return undefined;
      return (node, meetsRule) => profiles.some(({ type, root }) => isOfType(node, type) && meetsRule(node, root));
    }
    if (fixed !== undefined) return ({ value }) => equalsFixed(value, fixed);
    if (pattern !== undefined) return ({ value }) => fitsPattern(value, pattern);
    const expansion = valueSet && this.conformance.expand(valueSet);
    if (expansion) return (node) => isInValueSet(expansion, node);
    return setsValues(rule) ? (node, meetsRule) => meetsRule(node, rule) : undefined;
  }
}
