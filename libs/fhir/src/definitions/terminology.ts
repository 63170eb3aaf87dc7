import type { Expansion } from './model.js';
import { type Canonical, type Concept, type ConceptSet, type ValueSet, withoutVersion } from './source.js';

type Codes = Map<string, Set<string>>;

/** Expands value sets from the loaded definitions. One that needs a terminology server is undefined. */
export class Terminology {
  private readonly expansions = new Map<string, Expansion | undefined>();

  constructor(private readonly find: (url: string) => Canonical | undefined) {}

  expand(canonical: string): Expansion | undefined {
    const url = withoutVersion(canonical);
    if (!this.expansions.has(url)) {
      // The placeholder stops the recursion if a value set includes itself.
      this.expansions.set(url, undefined);
      const valueSet = this.find(url);
      if (valueSet?.resourceType === 'ValueSet') this.expansions.set(url, this.composed(valueSet) ?? listed(valueSet));
    }
    return this.expansions.get(url);
  }

  /** Every code of a code system, if it is known in full. */
  codesOf(system: string): ReadonlySet<string> | undefined {
    const key = `system ${system}`;
    if (!this.expansions.has(key)) {
      if (!this.find(system)) return undefined;
      this.expansions.set(key, this.select({ system }));
    }
    return this.expansions.get(key)?.get(system);
  }

  private composed({ compose }: ValueSet): Codes | undefined {
    if (!compose) return undefined;
    const codes: Codes = new Map();
    for (const set of compose.include) {
      const selected = this.select(set);
      if (!selected) return undefined;
      for (const [system, more] of selected) codes.set(system, new Set([...(codes.get(system) ?? []), ...more]));
    }
    for (const set of compose.exclude ?? []) {
      const selected = this.select(set);
      if (!selected) return undefined;
      for (const [system, fewer] of selected) for (const code of fewer) codes.get(system)?.delete(code);
    }
    return codes;
  }

  /** The codes that meet every condition of one include or exclude. */
  private select(set: ConceptSet): Expansion | undefined {
    const parts = (set.valueSet ?? []).map((url) => this.expand(url));
    if (set.system) {
      const codes = set.concept ? codesIn(set.concept) : this.filtered(set.system, set.filter ?? []);
      parts.push(codes && new Map([[set.system, new Set(codes)]]));
    }
    const [first, ...others] = parts;
    if (!first || others.includes(undefined)) return undefined;
    return new Map(
      [...first].map(([system, codes]) => [
        system,
        new Set([...codes].filter((code) => others.every((other) => other?.get(system)?.has(code)))),
      ]),
    );
  }

  private filtered(url: string, filters: NonNullable<ConceptSet['filter']>): string[] | undefined {
    const system = this.find(url);
    if (system?.resourceType !== 'CodeSystem' || system.content !== 'complete') return undefined;
    const concepts = flatten(system.concept);
    let codes = codesIn(concepts);
    for (const { property, op, value } of filters) {
      if (property !== 'concept' || !['is-a', 'is-not-a', 'descendent-of'].includes(op)) return undefined;
      const family = familyOf(value, concepts);
      if (op === 'descendent-of') family.delete(value);
      codes = codes.filter((code) => family.has(code) !== (op === 'is-not-a'));
    }
    return codes;
  }
}

function flatten(concepts: Concept[] = []): Concept[] {
  return concepts.flatMap((concept) => [concept, ...flatten(concept.concept ?? concept.contains)]);
}

function codesIn(concepts: Concept[] = []): string[] {
  return concepts.flatMap(({ code }) => code ?? []);
}

/** A code and its descendants. A hierarchy is written by nesting or by properties. */
function familyOf(root: string, concepts: Concept[]): Set<string> {
  const children = new Map<string, string[]>();
  const link = (parent: string, child: string): unknown =>
    children.get(parent)?.push(child) ?? children.set(parent, [child]);
  for (const { code = '', concept, property = [] } of concepts) {
    for (const child of codesIn(concept)) link(code, child);
    for (const { code: relation, valueCode = '' } of property) {
      if (relation === 'child') link(code, valueCode);
      if (relation === 'parent' || relation === 'subsumedBy') link(valueCode, code);
    }
  }
  const family = new Set([root]);
  for (const code of family) for (const child of children.get(code) ?? []) family.add(child);
  return family;
}

function listed({ expansion }: ValueSet): Codes | undefined {
  const concepts = flatten(expansion?.contains);
  if (concepts.length === 0 || (expansion?.total ?? 0) > concepts.length) return undefined;
  const codes: Codes = new Map();
  for (const { system, code } of concepts) {
    if (system && code) codes.set(system, (codes.get(system) ?? new Set<string>()).add(code));
  }
  return codes;
}
