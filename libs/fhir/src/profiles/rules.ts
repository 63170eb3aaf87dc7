import type { Constraint } from '../definitions/model.js';
import {
  type ElementDefinition,
  type Slicing,
  type StructureDefinition,
  type TypeReference,
  withoutVersion,
} from '../definitions/source.js';

/** A profile's rule for one element or slice. The base definitions are checked separately. */
export interface Rule {
  /** An id such as `Observation.category:laboratory`. */
  id: string;
  /** The element's name, without `[x]`. */
  name: string;
  sliceName?: string;
  min: number;
  max: number;
  maxLength?: number;
  types?: TypeReference[];
  fixed?: unknown;
  pattern?: unknown;
  valueSet?: string;
  constraints: Constraint[];
  slicing?: Slicing;
  children: Map<string, Rule>;
  slices: Map<string, Rule>;
}

export interface Profile {
  url: string;
  type: string;
  root: Rule;
}

/** The structure check already covers these invariants. */
const UNIVERSAL = ['ele-1', 'ext-1', 'txt-1', 'txt-2'];

/** Lays each definition over its base: `lineage` runs from the most general to the profile itself. */
export function compileProfile(url: string, type: string, lineage: StructureDefinition[]): Profile {
  const root = newRule(type, type);
  for (const { snapshot, differential } of lineage) {
    const openSlices = new Map<string, string>();
    for (const element of (snapshot ?? differential)?.element ?? []) {
      const derived = idOf(element, openSlices);
      overlay(ruleAt(root, element.id ?? derived), element);
    }
  }
  return { url, type, root };
}

function newRule(id: string, name: string, sliceName?: string): Rule {
  return { id, name, sliceName, min: 0, max: Infinity, constraints: [], children: new Map(), slices: new Map() };
}

/** Without an id, an element belongs to the slice last opened above it. */
function idOf({ path, sliceName }: ElementDefinition, openSlices: Map<string, string>): string {
  for (const open of openSlices.keys()) if (open === path || open.startsWith(`${path}.`)) openSlices.delete(open);
  if (sliceName) openSlices.set(path, sliceName);
  return path
    .split('.')
    .map((name, index, names) => {
      const slice = openSlices.get(names.slice(0, index + 1).join('.'));
      return slice ? `${name}:${slice}` : name;
    })
    .join('.');
}

function ruleAt(root: Rule, id: string): Rule {
  let rule = root;
  for (const step of id.split('.').slice(1)) {
    const [spelled = '', slices] = step.split(':');
    const name = spelled.replace('[x]', '');
    rule = ensure(rule.children, name, newRule(`${rule.id}.${spelled}`, name));
    for (const slice of slices?.split('/') ?? []) {
      rule = ensure(rule.slices, slice, newRule(`${rule.id}${rule.sliceName ? '/' : ':'}${slice}`, name, slice));
    }
  }
  return rule;
}

function ensure(rules: Map<string, Rule>, name: string, fresh: Rule): Rule {
  const rule = rules.get(name) ?? fresh;
  rules.set(name, rule);
  return rule;
}

function overlay(rule: Rule, element: ElementDefinition): void {
  const { min, max, maxLength, type, binding, slicing, constraint = [] } = element;
  if (min !== undefined) rule.min = Number(min);
  if (max !== undefined) rule.max = max === '*' ? Infinity : Number(max);
  if (maxLength !== undefined) rule.maxLength = Number(maxLength);
  if (type) rule.types = type;
  if (slicing) rule.slicing = { ...rule.slicing, ...slicing };
  if (binding?.strength === 'required' && binding.valueSet) rule.valueSet = withoutVersion(binding.valueSet);
  for (const [key, value] of Object.entries(element)) {
    if (key.startsWith('fixed')) rule.fixed = value;
    if (key.startsWith('pattern')) rule.pattern = value;
  }
  for (const { key, severity, human, expression } of constraint) {
    if (severity !== 'error' || !expression || UNIVERSAL.includes(key)) continue;
    rule.constraints = [...rule.constraints.filter((other) => other.key !== key), { key, human, expression }];
  }
}
