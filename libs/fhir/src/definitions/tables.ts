import { readFileSync } from 'node:fs';
import type { Constraint, ElementInfo, SearchParameterDefinition, TypeInfo } from './model.js';
import type { Canonical } from './source.js';
import { TABLES } from './tables-folder.js';

export interface TableIndex {
  resources: string[];
  datatypes: string[];
  patientCompartment: string[];
}

/** A type and its backbones, by path. */
export type TypeTable = Record<string, { elements: ElementInfo[]; constraints: Constraint[] }>;

function read<T>(name: string): T {
  return JSON.parse(readFileSync(new URL(`${name}.json`, TABLES), 'utf8')) as T;
}

const index = read<TableIndex>('index');
const resources = new Set(index.resources);
const unread = new Set([...index.resources, ...index.datatypes]);
const types = new Map<string, TypeInfo>();
const searchParameters = new Map<string, SearchParameterDefinition[]>();
const canonicalFiles = new Map<number, Record<string, Canonical>>();
let canonicalIndex: Map<string, number> | undefined;

export const RESOURCE_TYPES: readonly string[] = index.resources;

export function isResourceType(name: string): boolean {
  return resources.has(name);
}

export function isInPatientCompartment(type: string): boolean {
  return index.patientCompartment.includes(type);
}

/** @param name A resource type, a complex datatype or a backbone's path. */
export function typeInfo(name: string): TypeInfo | undefined {
  const known = types.get(name);
  if (known) return known;
  const dot = name.indexOf('.');
  const owner = dot === -1 ? name : name.slice(0, dot);
  if (!unread.has(owner)) return undefined;
  for (const [path, { elements, constraints }] of Object.entries(read<TypeTable>(`type-${owner}`))) {
    types.set(path, { name: path, elements: new Map(elements.map((element) => [element.name, element])), constraints });
  }
  unread.delete(owner);
  return types.get(name);
}

export function searchParametersOf(type: string): readonly SearchParameterDefinition[] {
  if (!resources.has(type)) return [];
  const parameters = searchParameters.get(type) ?? read<SearchParameterDefinition[]>(`search-${type}`);
  searchParameters.set(type, parameters);
  return parameters;
}

/** One of R4's own value sets, code systems, extensions or profiles. */
export function coreCanonical(url: string): Canonical | undefined {
  canonicalIndex ??= new Map(read<[string, number][]>('canonicals'));
  const number = canonicalIndex.get(url);
  if (number === undefined) return undefined;
  const file = canonicalFiles.get(number) ?? read<Record<string, Canonical>>(`canonicals-${number}`);
  canonicalFiles.set(number, file);
  return file[url];
}
