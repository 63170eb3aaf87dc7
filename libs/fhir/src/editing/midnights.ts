import { typeInfo } from '../definitions/tables.js';
import { isJsonObject } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';

const MIDNIGHT = /^(\d{4}-\d\d-\d\d)[T ]00:00(:00(\.0+)?)?(Z|[+-]\d\d:?\d\d)?$/;

/** Databases export a date as its midnight. This removes that time from `date` elements and returns their paths. */
export function trimMidnights(resource: Resource): string[] {
  return trim(resource, resource.resourceType, resource.resourceType);
}

function trim(object: JsonObject, type: string, at: string): string[] {
  return Object.entries(object).flatMap(([name, held]) => {
    const childType = name.startsWith('_') ? 'Coding' : typeInfo(type)?.elements.get(name)?.type;
    if (!childType) return [];
    return [held].flat().flatMap((value: unknown, index) => {
      const path = `${at}.${name}${Array.isArray(held) ? `[${index}]` : ''}`;
      if (isJsonObject(value))
        return trim(value, childType === 'Resource' ? String(value.resourceType) : childType, path);
      const day = childType === 'date' && typeof value === 'string' && MIDNIGHT.exec(value)?.[1];
      if (!day) return [];
      if (Array.isArray(held)) held[index] = day;
      else object[name] = day;
      return path;
    });
  });
}
