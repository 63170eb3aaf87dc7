import type { ElementInfo } from '../definitions/model.js';
import { typeInfo } from '../definitions/tables.js';
import { loadFhirPath } from '../fhirpath/engine.js';
import { stringifyFhirJson } from '../json/stringify.js';
import { isJsonObject } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';

export interface TypedValue {
  value: unknown;
  type: string;
  implicitSystem?: string;
}

/** One alternative of a search parameter's expression, compiled for one resource type. */
export interface Path {
  /** Parameters that read the same element, such as `code` and `combo-code`, share a key and are indexed once. */
  key: string;
  /** The types of the selected values, or empty if they are not known in advance. */
  types: string[];
  /** The type from `where(resolve() is …)`, which is applied at search time. */
  onlyTarget?: string;
  select(resource: Resource): TypedValue[];
}

type Step = (values: TypedValue[]) => TypedValue[];
type Compiled = { step: Step; types: string[] } | undefined;

const STEP =
  /^(?:\.where\((\w+) ?= ?'([^']*)'\)|\.extension\('([^']*)'\)|\.(?:as|ofType)\((\w+)\)|\.(\w+)(?![\w(])|(\[0\]))/;
const IS_TRUE_OR_SET = /^([\w.]+)\.exists\(\) and \1 != false$/;

export function compilePaths(expression: string, resourceType: string): Path[] {
  return alternativesOf(expression).flatMap((alternative) => {
    const text = alternative
      .replace(/^(\(*)(Domain)?Resource\b/, `$1${resourceType}`)
      .replace(/^(?=[a-z]\w*(\.|$))/, `${resourceType}.`);
    if (/^\(*([A-Z]\w*)/.exec(text)?.[1] !== resourceType) return [];
    return compileSubset(text, resourceType) ?? interpreted(text);
  });
}

function alternativesOf(expression: string): string[] {
  const alternatives = [''];
  let depth = 0;
  for (const [token] of expression.matchAll(/'[^']*'|[^]/g)) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === '|' && depth === 0) alternatives.push('');
    else alternatives.push(`${alternatives.pop()}${token}`);
  }
  return alternatives.map((alternative) => alternative.trim());
}

/** Compiles the FHIRPath that R4's own parameters use to plain property reads. */
function compileSubset(text: string, resourceType: string): Path | undefined {
  const [, flag] = IS_TRUE_OR_SET.exec(text) ?? [];
  const [, key = '', onlyTarget] =
    /^(.*?)(?:\.where\(resolve\(\) is (\w+)\))?$/.exec((flag ?? text).replace(/^\((.+) as (\w+)\)/, '$1.as($2)')) ?? [];
  const steps: Step[] = [];
  let types = [resourceType];
  for (let rest = key.slice(resourceType.length); rest;) {
    const match = STEP.exec(rest);
    const compiled = match && compileStep(match, types);
    if (!match || !compiled) return undefined;
    steps.push(compiled.step);
    types = compiled.types;
    rest = rest.slice(match[0].length);
  }
  const select = (resource: Resource): TypedValue[] => {
    let values: TypedValue[] = [{ value: resource, type: resourceType }];
    for (const step of steps) if (values.length > 0) values = step(values);
    return values;
  };
  if (!flag) return { key, types, onlyTarget, select };
  const isSet = (resource: Resource): boolean => select(resource).some(({ value }) => value !== false);
  return { key: text, types: ['boolean'], select: (resource) => [{ value: isSet(resource), type: 'boolean' }] };
}

function compileStep([, field, expected, extensionUrl, cast, name]: RegExpExecArray, types: string[]): Compiled {
  const having =
    (key: string, text?: string): Step =>
    (values) =>
      values.filter(({ value }) => isJsonObject(value) && value[key] === text);
  if (name) return child(name, types);
  if (field) return { step: having(field, expected), types };
  if (extensionUrl) {
    const extensions = child('extension', types);
    return (
      extensions && { step: (values) => having('url', extensionUrl)(extensions.step(values)), types: ['Extension'] }
    );
  }
  if (!cast) return { step: (values) => values.slice(0, 1), types };
  // The specification writes some primitive types with a capital here.
  const kept = types.filter((type) => type.toLowerCase() === cast.toLowerCase());
  return { step: (values) => values.filter(({ type }) => kept.includes(type)), types: kept };
}

function child(name: string, types: string[]): Compiled {
  const named = (type: string): ElementInfo[] =>
    [...(typeInfo(type)?.elements.values() ?? [])].filter(
      (element) => element.baseName === name || element.name === name,
    );
  const byType = new Map(types.map((type) => [type, named(type)]));
  const found = [...byType.values()].flat();
  if (found.length === 0) return undefined;
  const step: Step = (parents) => {
    const children: TypedValue[] = [];
    for (const parent of parents) {
      for (const { name, type, implicitSystem } of byType.get(parent.type) ?? []) {
        const held = (parent.value as JsonObject)[name];
        if (held === undefined) continue;
        for (const value of Array.isArray(held) ? held : [held])
          if (value !== null) children.push({ value, type, implicitSystem });
      }
    }
    return children;
  };
  return { step, types: [...new Set(found.map(({ type }) => type))] };
}

/** A package may use any FHIRPath. The interpreter is slow, so it is loaded only then. */
function interpreted(text: string): Path {
  const { fhirpath, model } = loadFhirPath();
  const evaluate = fhirpath.compile(text, model, { resolveInternalTypes: false });
  const select = (resource: Resource): TypedValue[] => {
    try {
      const nodes = evaluate(JSON.parse(stringifyFhirJson(resource)));
      const types = fhirpath
        .types(nodes)
        .map((type) => type.replace(/^System\.(.)/, (_, first: string) => first.toLowerCase()).replace('FHIR.', ''));
      const values = fhirpath.resolveInternalTypes(nodes) as unknown[];
      return values.map((value, index) => ({ value, type: types[index] ?? '' }));
    } catch {
      // An index must never keep a valid resource from being stored.
      return [];
    }
  };
  return { key: text, types: [], select };
}
