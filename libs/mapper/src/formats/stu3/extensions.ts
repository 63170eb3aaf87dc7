import { Decimal, isJsonObject, type JsonObject } from '#fhir';
import { ConversionError } from '../../engine/conversion.js';
import { toArray } from '../../engine/values.js';
import { CHOICE, entryOf } from './terms.js';

export const CORE = 'http://hl7.org/fhir/StructureDefinition/';
export const STU3 = 'http://hl7.org/fhir/3.0/StructureDefinition/';
const NAME = /^[A-Za-z][\w.]{0,99}$/;

export const DATA_ABSENT = { extension: [{ url: `${CORE}data-absent-reason`, valueCode: 'unknown' }] };

/** One occurrence of an element, with a primitive's id and extensions. */
export interface Item {
  value?: unknown;
  extras?: unknown;
}

export function itemsOf(object: JsonObject, name: string): Item[] {
  const values = toArray(object[name]);
  const extras = toArray(object[`_${name}`]);
  return Array.from({ length: Math.max(values.length, extras.length) }, (_, index) => ({
    value: values[index] ?? undefined,
    extras: extras[index] ?? undefined,
  })).filter((item) => (item.value ?? item.extras) !== undefined);
}

export const valueName = (type: string): string => `value${type.charAt(0).toUpperCase()}${type.slice(1)}`;

/** The extension's value is still STU3, and is converted like that of any other extension. */
export function crossVersionExtension(
  owner: string,
  name: string,
  item: Item,
  types: Record<string, string>,
): JsonObject {
  const [base, content] = carried(owner, name, item, types);
  return { url: `${STU3}extension-${owner}.${base}`, ...content };
}

function carried(owner: string, name: string, item: Item, types: Record<string, string>): [string, JsonObject] {
  if (!NAME.test(name)) throw new ConversionError('input', `${owner} has a property that is not an element's name.`);
  const choice = Object.keys(types).find((key) => key.endsWith(CHOICE) && name.startsWith(key.replace(CHOICE, '')));
  const base = choice?.replace(CHOICE, '') ?? name;
  const type = name.slice(base.length) || (entryOf(types, name) ?? primitiveType(item.value));
  if (type) return [base, { [valueName(type)]: item.value, [`_${valueName(type)}`]: item.extras }];
  const { id, extension, modifierExtension, ...children } = item.value as JsonObject;
  const parts = [...new Set(Object.keys(children).map((key) => key.replace(/^_/, '')))].flatMap((child) =>
    itemsOf(children, child).map((one) => {
      const [path, content] = carried(owner, `${name}.${child}`, one, types);
      return { url: path.slice(name.length + 1), ...content };
    }),
  );
  return [base, { id, modifierExtension, extension: [...parts, ...toArray(extension)] }];
}

function primitiveType(value: unknown): string | undefined {
  if (isJsonObject(value)) return undefined;
  if (typeof value === 'number' || value instanceof Decimal) return Number.isInteger(value) ? 'integer' : 'decimal';
  return typeof value === 'boolean' ? 'boolean' : 'string';
}
