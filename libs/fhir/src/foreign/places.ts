import type { ElementInfo } from '../definitions/model.js';
import { typeInfo } from '../definitions/tables.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';

/** One step of a path through a resource. */
export interface Place {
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
export function placesAlong(resource: Resource, path: string): Place[] {
  const [root = '', ...steps] = path.split('.');
  const places: Place[] = [];
  let holder: unknown = resource;
  let type = resource.resourceType;
  for (const [depth, step] of steps.entries()) {
    if (!isJsonObject(holder)) break;
    const [, name = '', position] = /^_?([^[]*)(?:\[(\d+)])?/.exec(step) ?? [];
    const elements = typeInfo(type)?.elements;
    // A required choice that is missing is named without a type.
    const isMissing = holder[name] === undefined && holder[step] === undefined;
    const element =
      elements?.get(name) ??
      (isMissing ? [...(elements?.values() ?? [])].find(({ baseName }) => baseName === name) : undefined);
    // The extensions of a primitive lie beside it, and are shaped like those of any element.
    const isBeside = depth < steps.length - 1 && /^[a-z]/.test(element?.type ?? '');
    const key = isBeside ? `_${name}` : name;
    const held = holder[key];
    const index = position !== undefined && Array.isArray(held) ? Number(position) : undefined;
    const value: unknown = index === undefined ? held : (held as unknown[])[index];
    places.push({ holder, key, index, element, value, path: `${places.at(-1)?.path ?? root}.${step}` });
    holder = value;
    type = isBeside ? 'Element' : (element?.type ?? '');
    if (type === 'Resource' && isJsonObject(value)) type = String(value.resourceType);
  }
  return places;
}

/** With `null` it leaves a gap, so that other paths still hold until `pruneEmpties` closes it. */
export function put({ holder, key, index }: Place, value: unknown): void {
  if (index === undefined) holder[key] = value;
  else (holder[key] as unknown[])[index] = value;
}

/** Whether the remedy for another fault has changed the value since the place was found. */
export function isChanged({ holder, key, index, value }: Place): boolean {
  return (index === undefined ? holder[key] : (holder[key] as unknown[] | null)?.[index]) !== value;
}

/** Whether the path goes through something that changes what the resource means or who may see it. */
export function isWithinModifier(places: Place[]): boolean {
  return places.some(({ element, key }) => element?.isModifier === true || key === 'security');
}

/** Whether the path goes through a modifier, or through what a record is read for or a person is known by. */
export function isEssential(places: Place[]): boolean {
  return isWithinModifier(places) || places.some(({ element }) => ESSENTIALS.includes(element?.baseName ?? ''));
}

/** Keeps a primitive as the sender wrote it, in an extension beside it. */
export function keepOriginalText({ holder, key, index, value }: Place): void {
  const withText = (extras: unknown): JsonObject => {
    const own = isJsonObject(extras) ? extras : {};
    return { ...own, extension: [...objectsIn(own.extension), { url: ORIGINAL_TEXT, valueString: String(value) }] };
  };
  const extras = holder[`_${key}`];
  const list: unknown[] = Array.isArray(extras) ? extras : [];
  holder[`_${key}`] =
    index === undefined
      ? withText(extras)
      : (holder[key] as unknown[]).map((_, at) => (at === index ? withText(list[at]) : (list[at] ?? null)));
}
