// Undoes the changes that @medplum/definitions makes to R4 (4.0.1).
import { createRequire } from 'node:module';
import { choiceName, CORE, type ElementDefinition, type StructureDefinition } from './source.js';

/** The R4 model of `fhirpath` is made independently from the specification. */
const model = createRequire(import.meta.url)('fhirpath/fhir-context/r4') as {
  type2Parent: Record<string, string>;
  path2Type: Record<string, string>;
  path2RefType: Record<string, string[]>;
  choiceTypePaths: Record<string, string[]>;
  pathsDefinedElsewhere: Record<string, string>;
  path2Repeating: Record<string, boolean>;
};

const CHARACTERISTIC = 'EvidenceVariable.characteristic';
const required = (name: string): Partial<ElementDefinition> => ({
  binding: { strength: 'required', valueSet: `http://hl7.org/fhir/ValueSet/${name}` },
});

const REPAIRS: Record<string, Partial<ElementDefinition>> = {
  'Bundle.entry.response.outcome': { type: [{ code: 'Resource' }] },
  'DetectedIssue.status': required('observation-status'),
  [CHARACTERISTIC]: { min: 1, constraint: [] },
  [`${CHARACTERISTIC}.description`]: { type: [{ code: 'string' }] },
};

/** R4's elements that were dropped or split up. The model supplies their types. */
const RESTORED: ElementDefinition[] = [
  { path: `${CHARACTERISTIC}.definition[x]`, min: 1, isSummary: true },
  { path: `${CHARACTERISTIC}.usageContext` },
  { path: `${CHARACTERISTIC}.participantEffective[x]` },
  { path: `${CHARACTERISTIC}.timeFromStart` },
  { path: `${CHARACTERISTIC}.groupMeasure`, ...required('group-measure') },
];

export const ADDED_CANONICALS = [
  'http://hl7.org/fhir/SearchParameter/DeviceDefinition-classification',
  'http://hl7.org/fhir/ValueSet/detectedissue-status',
  'http://hl7.org/fhir/detectedissue-status',
];

export function isPlainType({ type }: StructureDefinition): boolean {
  return type === 'Element' || type in model.type2Parent;
}

export function plainElements({ type, snapshot }: StructureDefinition): ElementDefinition[] {
  const kept = (snapshot?.element ?? [])
    .filter(({ path }) => path === type || isInModel(path))
    .filter(({ path }) => !path.startsWith(`${CHARACTERISTIC}.definition`))
    .map((element) => ({ ...element, ...REPAIRS[element.path] }));
  return [...kept, ...RESTORED.filter(({ path }) => path.startsWith(`${type}.`)).map(typed)];
}

function isInModel(path: string): boolean {
  if (path.endsWith('[x]')) return path.slice(0, -3) in model.choiceTypePaths;
  return path in model.path2Type || path in model.pathsDefinedElsewhere;
}

function typed(element: ElementDefinition): ElementDefinition {
  const base = element.path.replace('[x]', '');
  const paths = model.choiceTypePaths[base]?.map((type) => choiceName(base, type)) ?? [base];
  return {
    ...element,
    max: model.path2Repeating[base] ? '*' : '1',
    type: paths.map((path) => ({
      code: model.path2Type[path] ?? '',
      targetProfile: model.path2RefType[path]?.map((target) => CORE + target),
    })),
  };
}
