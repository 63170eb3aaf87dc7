// The build runs this script. It turns 80 MB of published definitions into the small tables that tables.ts reads.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Resource } from '../resource.js';
import type { Constraint, ElementInfo, SearchParameterDefinition } from './model.js';
import { ADDED_CANONICALS, isPlainType, plainElements } from './plain-r4.js';
import {
  type Canonical,
  choiceName,
  type CodeSystem,
  CORE,
  type ElementDefinition,
  type StructureDefinition,
  type TypeReference,
  type ValueSet,
  withoutVersion,
} from './source.js';
import { TABLES } from './tables-folder.js';
import type { TableIndex, TypeTable } from './tables.js';
import { Terminology } from './terminology.js';

const SOURCE = join(dirname(createRequire(import.meta.url).resolve('@medplum/definitions')), 'fhir/r4');
const CANONICALS_PER_FILE = 40;
const WITHOUT_NARRATIVE = ['Binary', 'Bundle', 'Parameters'];

/** The properties that validation reads, at any depth. */
const KEPT = new Set(
  `resourceType url content concept code property valueCode compose include exclude system filter op value valueSet
  type baseDefinition differential element id path sliceName min max maxLength profile targetProfile binding strength
  constraint key severity human expression slicing discriminator ordered rules`.split(/\s+/),
);

/** The structure check covers ele-1, and the narrative check covers txt-1 and txt-2. */
const BUILT_IN = ['ele-1', 'txt-1', 'txt-2'];

function read(...names: string[]): Resource[] {
  return names.flatMap((name) => {
    const bundle = JSON.parse(readFileSync(join(SOURCE, `${name}.json`), 'utf8')) as {
      entry: { resource: Resource }[];
    };
    return bundle.entry.map(({ resource }) => resource).filter(({ url }) => !ADDED_CANONICALS.includes(url as string));
  });
}

function only<T>(resources: Resource[], ...types: string[]): T[] {
  return resources.filter(({ resourceType }) => types.includes(resourceType)) as T[];
}

function write(name: string, table: unknown): void {
  writeFileSync(new URL(`${name}.json`, TABLES), JSON.stringify(table));
}

function constraintsOf(element: ElementDefinition): Constraint[] {
  return (element.constraint ?? []).flatMap(({ key, severity, human, expression }) =>
    severity === 'error' && expression && !BUILT_IN.includes(key) ? [{ key, human, expression }] : [],
  );
}

function typeName({ path, contentReference }: ElementDefinition, code: string, isResource: boolean): string {
  if (contentReference) return contentReference.slice(1);
  if (code === 'Element' || code === 'BackboneElement') return path;
  if (!code.endsWith('System.String')) return code;
  if (path === 'Extension.url') return 'uri';
  return isResource && path.split('.').length === 2 ? 'id' : 'string';
}

function elementInfo(element: ElementDefinition, reference: TypeReference, isResource: boolean): ElementInfo {
  const last = element.path.slice(element.path.lastIndexOf('.') + 1);
  const baseName = last.replace('[x]', '');
  const type = typeName(element, reference.code, isResource);
  const bound = element.binding?.strength === 'required' ? element.binding.valueSet : undefined;
  const systems = [...((bound && type === 'code' ? terminology.expand(bound)?.keys() : undefined) ?? [])];
  const targets = type === 'Reference' ? reference.targetProfile?.map((url) => url.slice(CORE.length)) : undefined;
  const constraints = type === element.path || type === 'Extension' ? [] : constraintsOf(element);
  // The two profiles on Quantity add an invariant each.
  const profile = structures.find(({ url }) => url === reference.profile?.[0])?.snapshot?.element[0];
  if (profile) constraints.push(...constraintsOf(profile).filter(({ key }) => key !== 'qty-3'));
  return {
    name: last === baseName ? last : choiceName(baseName, type),
    baseName,
    type,
    min: element.min ?? 0,
    isArray: element.max !== '1' && element.max !== '0',
    isSummary: element.isSummary ?? false,
    isModifier: element.isModifier ?? false,
    implicitSystem: systems.length === 1 ? systems[0] : undefined,
    valueSet: bound && withoutVersion(bound),
    targets: targets?.includes('Resource') ? undefined : targets,
    constraints: constraints.length > 0 ? constraints : undefined,
  };
}

function typeTable(structure: StructureDefinition): TypeTable {
  const table: TypeTable = {};
  for (const element of plainElements(structure)) {
    const { path, type = [{ code: '' }] } = element;
    if (path === structure.type || type.some(({ code }) => code === 'Element' || code === 'BackboneElement')) {
      table[path] = { elements: [], constraints: constraintsOf(element) };
    }
    if (path === structure.type) continue;
    const infos = type.map((reference) => elementInfo(element, reference, structure.kind === 'resource'));
    table[path.slice(0, path.lastIndexOf('.'))]?.elements.push(...infos);
  }
  return table;
}

function essentials(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(essentials);
  if (typeof value !== 'object' || value === null) return value;
  const kept: Record<string, unknown> = {};
  for (const [key, item] of Object.entries(value)) {
    if (KEPT.has(key)) kept[key] = essentials(item);
    else if (key.startsWith('fixed') || key.startsWith('pattern')) kept[key] = item;
  }
  return kept;
}

function writeCanonicals(canonicals: Canonical[]): void {
  const files: Record<string, unknown>[] = [];
  const index = canonicals.map((canonical, position) => {
    const number = Math.floor(position / CANONICALS_PER_FILE);
    (files[number] ??= {})[canonical.url] = essentials(canonical);
    return [canonical.url, number];
  });
  files.forEach((file, number) => write(`canonicals-${number}`, file));
  write('canonicals', index);
}

function writeSearchParameters(types: string[]): void {
  const all = only<SearchParameterDefinition & { base: string[] }>(read('search-parameters'), 'SearchParameter');
  for (const name of types) {
    const bases = [name, 'Resource', ...(WITHOUT_NARRATIVE.includes(name) ? [] : ['DomainResource'])];
    const own = all.filter(({ base }) => base.some((type) => bases.includes(type)));
    const parameters = own.map(({ url, code, type, expression, target }) => ({ url, code, type, expression, target }));
    write(`search-${name}`, parameters);
  }
}

interface Compartment {
  code: string;
  resource: { code: string; param?: string[] }[];
}

function patientCompartment(): string[] {
  const patient = only<Compartment>(base, 'CompartmentDefinition').find(({ code }) => code === 'Patient');
  return (patient?.resource ?? []).filter(({ param }) => param).map(({ code }) => code);
}

const base = read('profiles-types', 'profiles-resources');
const structures = only<StructureDefinition>(base, 'StructureDefinition').filter(isPlainType);
const terms = only<ValueSet | CodeSystem>(read('valuesets', 'v3-codesystems', 'v2-tables'), 'ValueSet', 'CodeSystem');
const termsByUrl = new Map(terms.map((term) => [term.url, term]));
const terminology = new Terminology((url) => termsByUrl.get(url));

const own = structures.filter(({ derivation }) => derivation !== 'constraint');
const resources = own.filter(({ kind, abstract }) => kind === 'resource' && !abstract);
const datatypes = own.filter(({ kind }) => kind === 'complex-type');
const index: TableIndex = {
  resources: resources.map(({ type }) => type).sort(),
  datatypes: datatypes.map(({ type }) => type),
  patientCompartment: patientCompartment(),
};

mkdirSync(TABLES, { recursive: true });
for (const structure of [...resources, ...datatypes]) write(`type-${structure.type}`, typeTable(structure));
writeSearchParameters(index.resources);
writeCanonicals([
  ...terms,
  ...structures.filter(({ derivation }) => derivation === 'constraint'),
  ...only<StructureDefinition>(read('profiles-others', 'extension-definitions'), 'StructureDefinition'),
]);
write('index', index);
