import type { ElementInfo } from '../definitions/model.js';
import { typeInfo } from '../definitions/tables.js';
import { isJsonObject } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';

export const SUBSETTED = { system: 'http://terminology.hl7.org/CodeSystem/v3-ObservationValue', code: 'SUBSETTED' };

export type Subset = { summary: 'true' | 'text' | 'data' } | { elements: string[] };

/** The part of a resource that `_summary` or `_elements` asks for, tagged SUBSETTED. */
export function subsetOf(resource: Resource, subset: Subset): Resource {
  const { resourceType, id, meta } = resource;
  const kept =
    'summary' in subset && subset.summary === 'true'
      ? summaryOf(resource, resourceType)
      : pick(resource, resourceType, wantedBy(subset));
  return {
    resourceType,
    id,
    ...kept,
    meta: { ...meta, tag: [...(Array.isArray(meta?.tag) ? (meta.tag as unknown[]) : []), SUBSETTED] },
  };
}

export function isSubsetted({ meta }: Resource): boolean {
  return Array.isArray(meta?.tag) && meta.tag.some((tag) => isJsonObject(tag) && tag.code === SUBSETTED.code);
}

function wantedBy(subset: Subset): (element: ElementInfo) => boolean {
  if ('elements' in subset) {
    // Leaving out a modifier, such as a status of entered-in-error, would change what the rest means.
    return ({ name, baseName, min, isModifier }) =>
      min > 0 || isModifier || subset.elements.includes(name) || subset.elements.includes(baseName);
  }
  return subset.summary === 'text' ? ({ name, min }) => name === 'text' || min > 0 : ({ name }) => name !== 'text';
}

function pick(object: JsonObject, type: string, isWanted: (element: ElementInfo) => boolean): JsonObject {
  const wanted = Object.entries(object).filter(([name]) => {
    const element = typeInfo(type)?.elements.get(name.replace(/^_/, ''));
    return element && isWanted(element);
  });
  return Object.fromEntries(wanted);
}

/** Datatypes stay whole, except for an attachment's data. */
function summaryOf(object: JsonObject, type: string): JsonObject {
  const kept = pick(object, type, ({ isSummary, isModifier, min }) => isSummary || isModifier || min > 0);
  for (const [name, held] of Object.entries(kept)) {
    const inner = typeInfo(type)?.elements.get(name)?.type ?? '';
    if (!inner.includes('.') && inner !== 'Attachment') continue;
    const parts = ([held].flat() as JsonObject[])
      .map((part) => summaryOf(part, inner))
      .filter((part) => Object.keys(part).length > 0);
    kept[name] = parts.length > 0 && Array.isArray(held) ? parts : parts[0];
  }
  return Object.fromEntries(Object.entries(kept).filter(([, value]) => value !== undefined));
}
