import { isJsonObject } from '../json/values.js';
import type { JsonObject } from '../resource.js';

/** Removes nulls, empty strings, and the arrays and objects that hold nothing else. Returns their paths. */
export function pruneEmpties(object: JsonObject, at: string): string[] {
  const paths: string[] = [];
  const isEmpty = (value: unknown, path: string): boolean => {
    if (isJsonObject(value)) for (const inner of pruneEmpties(value, path)) paths.push(inner);
    return isJsonObject(value) ? Object.keys(value).every((key) => key === 'id') : (value ?? '') === '';
  };
  const lists = Object.keys(object).filter((key) => Array.isArray(object[key]));
  for (const [key, held] of Object.entries(object)) {
    const path = `${at}.${key}`;
    if (Array.isArray(held))
      object[key] = held.map((item, i): unknown => (isEmpty(item, `${path}[${i}]`) ? null : item));
    else if (isEmpty(held, path)) remove(object, key, path, paths);
  }
  const before = { ...object };
  for (const key of lists) {
    // A list of primitives and the list of their extensions are matched by position.
    const partner = before[key.startsWith('_') ? key.slice(1) : `_${key}`];
    const items = before[key] as unknown[];
    const kept = items.filter((item, i) => item !== null || (Array.isArray(partner) && (partner[i] ?? null) !== null));
    object[key] = kept;
    if (kept.every((item) => item === null)) remove(object, key, `${at}.${key}`, paths);
    else if (kept.length < items.length) paths.push(`${at}.${key}`);
  }
  return paths;
}

function remove(object: JsonObject, key: string, path: string, paths: string[]): void {
  Reflect.deleteProperty(object, key);
  paths.push(path);
}
