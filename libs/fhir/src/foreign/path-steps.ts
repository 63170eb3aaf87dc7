import type { ElementInfo } from '../definitions/model.js';
import { typeInfo } from '../definitions/tables.js';
import { asObject, isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';

/** One step of a path through a resource. */
export interface PathStep {
  holder: JsonObject;
  key: string;
  index: number | undefined;
  /** Absent if the type has no such element. */
  element: ElementInfo | undefined;
  value: unknown;
  path: string;
}

export const ABSENT_REASON = 'http://hl7.org/fhir/StructureDefinition/data-absent-reason';
const ORIGINAL_TEXT = 'http://hl7.org/fhir/StructureDefinition/originalText';
const ESSENTIALS = ['value', 'effective', 'abatement', 'data', 'birthDate', 'gender'];

export const absent = (reason: string): JsonObject => ({ extension: [{ url: ABSENT_REASON, valueCode: reason }] });

/** The steps of an issue's path, from the outside in, as far as they lead. */
export function stepsAlong(resource: Resource, path: string): PathStep[] {
  const [root = '', ...segments] = path.split('.');
  const steps: PathStep[] = [];
  let holder: unknown = resource;
  let type = resource.resourceType;
  for (const [depth, segment] of segments.entries()) {
    if (!isJsonObject(holder)) break;
    const [, name = '', position] = /^_?([^[]*)(?:\[(\d+)])?/.exec(segment) ?? [];
    const elements = typeInfo(type)?.elements;
    // A required choice that is missing is named without a type.
    const isMissing = holder[name] === undefined && holder[segment] === undefined;
    const element =
      elements?.get(name) ??
      (isMissing ? [...(elements?.values() ?? [])].find(({ baseName }) => baseName === name) : undefined);
    // The extensions of a primitive lie beside it, and are shaped like those of any element.
    const isBeside = depth < segments.length - 1 && /^[a-z]/.test(element?.type ?? '');
    const key = isBeside ? `_${name}` : name;
    const held = holder[key];
    const index = position !== undefined && Array.isArray(held) ? Number(position) : undefined;
    const value: unknown = index === undefined ? held : (held as unknown[])[index];
    steps.push({ holder, key, index, element, value, path: `${steps.at(-1)?.path ?? root}.${segment}` });
    holder = value;
    type = isBeside ? 'Element' : (element?.type ?? '');
    if (type === 'Resource' && isJsonObject(value)) type = String(value.resourceType);
  }
  return steps;
}

/** Setting `null` leaves a gap, so that other paths stay valid until `pruneEmpties` closes it. */
export function put({ holder, key, index }: PathStep, value: unknown): void {
  if (index === undefined) holder[key] = value;
  else (holder[key] as unknown[])[index] = value;
}

/** Whether another repair has changed the value since the step was found. */
export function isChanged({ holder, key, index, value }: PathStep): boolean {
  return (index === undefined ? holder[key] : (holder[key] as unknown[] | null)?.[index]) !== value;
}

/** Whether the path goes through something that changes what the resource means or who may see it. */
export function isWithinModifier(steps: PathStep[]): boolean {
  return steps.some(({ element, key }) => element?.isModifier === true || key === 'security');
}

/** Whether the path goes through a modifier, a clinical value, or a detail that identifies a person. */
export function isEssential(steps: PathStep[]): boolean {
  return isWithinModifier(steps) || steps.some(({ element }) => ESSENTIALS.includes(element?.baseName ?? ''));
}

/** Keeps a primitive as the sender wrote it, in an extension beside it. */
export function keepOriginalText({ holder, key, index, value }: PathStep): void {
  const withText = (extras: unknown): JsonObject => {
    const own = asObject(extras);
    return { ...own, extension: [...objectsIn(own.extension), { url: ORIGINAL_TEXT, valueString: String(value) }] };
  };
  const extras = holder[`_${key}`];
  const list: unknown[] = Array.isArray(extras) ? extras : [];
  holder[`_${key}`] =
    index === undefined
      ? withText(extras)
      : (holder[key] as unknown[]).map((_, at) => (at === index ? withText(list[at]) : (list[at] ?? null)));
}
