import type { JsonObject } from '../resource.js';
import { Decimal } from './decimal.js';

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Decimal);
}

/** A deep copy. Decimals never change, so they are shared. */
export function cloneFhirJson<T>(value: T): T {
  if (Array.isArray(value)) return value.map(cloneFhirJson) as T;
  if (!isJsonObject(value)) return value;
  // Spreading makes even `__proto__` an own property, so assigning to it below is harmless.
  const copy: JsonObject = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = cloneFhirJson(copy[key]);
  return copy as T;
}

/** The objects in a property that should hold an array of them, whatever it really holds. */
export function objectsIn(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isJsonObject) : [];
}

export const asObject = (value: unknown): JsonObject => (isJsonObject(value) ? value : {});

export function extensionOf(element: JsonObject, url: string): JsonObject | undefined {
  return objectsIn(element.extension).find((extension) => extension.url === url);
}
