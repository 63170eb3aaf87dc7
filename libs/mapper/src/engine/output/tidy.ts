import { Drop } from 'liquidjs';
import { Decimal, isJsonObject, type JsonObject, stringifyFhirJson } from '#fhir';
import { textOf } from '../values.js';

/** A copy without empty strings, objects and arrays, and unless it `keepsRepeats`, without objects that an array repeats. */
export function tidy(value: unknown, keepsRepeats = false, isParallel = false): unknown {
  if (typeof value === 'string') return value.trim() ? value : undefined;
  if (typeof value !== 'object' || value instanceof Decimal) return value;
  if (value === null) return undefined;
  if (value instanceof Drop) return tidy(textOf(value));
  if (Array.isArray(value)) return isParallel ? tidyInPlaces(value, keepsRepeats) : tidyList(value, keepsRepeats);
  const object = value as JsonObject;
  let copy: JsonObject | undefined;
  for (const key in object) {
    const item = object[key];
    if (item === undefined) continue;
    const kept = tidy(item, keepsRepeats, Array.isArray(item) && (key.startsWith('_') || `_${key}` in object));
    if (kept !== undefined) (copy ??= {})[key] = kept;
  }
  return copy;
}

function tidyList(list: unknown[], keepsRepeats: boolean): unknown[] | undefined {
  const kept: unknown[] = [];
  for (const item of list) {
    const one = tidy(item, keepsRepeats);
    if (one !== undefined) kept.push(one);
  }
  if (kept.length < 2 || keepsRepeats) return kept.length > 0 ? kept : undefined;
  const seen = new Set<string>();
  // A Bundle's entries are told apart by their full URLs, which is cheaper than comparing them.
  return kept.filter((one) => {
    if (!isJsonObject(one) || 'fullUrl' in one) return true;
    const text = stringifyFhirJson(one);
    return !seen.has(text) && seen.add(text);
  });
}

/** FHIR lines up `given` and `_given` by index, with null for what one of them lacks. */
function tidyInPlaces(list: unknown[], keepsRepeats: boolean): unknown[] | undefined {
  const kept = list.map((item) => tidy(item, keepsRepeats) ?? null);
  return kept.some((item) => item !== null) ? kept : undefined;
}
