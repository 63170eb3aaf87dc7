import { createRequire } from 'node:module';
import type * as FhirPath from 'fhirpath';
import type { Node, Scope } from './node.js';

type Compiled = (value: unknown, variables: Record<string, unknown>) => unknown[];

/** Loads the `fhirpath` package and its R4 model. That is slow, so it waits for the first expression that needs it. */
export function loadFhirPath(): { fhirpath: typeof FhirPath; model: FhirPath.Model } {
  const load = createRequire(import.meta.url);
  return { fhirpath: load('fhirpath') as typeof FhirPath, model: load('fhirpath/fhir-context/r4') as FhirPath.Model };
}

/** Copies are kept for one validation only, because a caller may change the resource before the next. */
const copies = new WeakMap<Scope, Map<unknown, unknown>>();

/** The engine does not understand Decimals, and may modify its input. */
function copyOf(value: unknown, scope: Scope): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const known = copies.get(scope) ?? new Map<unknown, unknown>();
  copies.set(scope, known);
  if (!known.has(value)) known.set(value, JSON.parse(JSON.stringify(value)));
  return known.get(value);
}

export function engineTest(expression: string): (node: Node, scope: Scope) => boolean | undefined {
  const byType = new Map<string, Compiled>();
  return ({ value, type }, scope) => {
    if (value === undefined) return true;
    let compiled = byType.get(type);
    if (!compiled) {
      const { fhirpath, model } = loadFhirPath();
      compiled = fhirpath.compile({ base: type, expression }, model, { traceFn: () => undefined });
      byType.set(type, compiled);
    }
    const result = compiled(copyOf(value, scope), {
      ...(expression.includes('%resource') && { resource: copyOf(scope.resource, scope) }),
      ...(expression.includes('%rootResource') && { rootResource: copyOf(scope.root, scope) }),
    });
    return result.length === 0 ? undefined : result.length > 1 || result[0] !== false;
  };
}
