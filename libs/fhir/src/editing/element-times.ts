import { typeInfo } from '../definitions/tables.js';
import { isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';
import { KINDS } from './merge.js';
import { RECORDED_EXTENSION, recordedOf } from './precedence.js';

// A resource that messages update remembers when each of its parts was last stated or cleared. Most parts have the time
// of the latest message, so only the others are listed.

const ELEMENT_EXTENSION = 'urn:rai-api:element-recorded';
const UNTIMED = ['resourceType', 'id', 'meta', 'identifier', 'episodeOfCare'];
/** Different messages set different children of these elements, so each child has its own time. */
const DIVIDED = ['period', 'hospitalization'];

/** The times are keyed by paths such as `gender`, `period.end` and `telecom:work`. A part that no message stated has none. */
export type ElementTimes = Map<string, string | undefined>;

const isTime = ({ url }: JsonObject): boolean => url === RECORDED_EXTENSION || url === ELEMENT_EXTENSION;

/** All types of a choice count as one part, and a primitive's extensions belong to it. */
export function partNamed(type: string, name: string): string {
  const plain = name.replace(/^_/, '');
  return typeInfo(type)?.elements.get(plain)?.baseName ?? plain;
}

/** Copies the parts that pass the test, without the extensions that hold their times. */
export function withParts(resource: Resource, passes: (path: string) => boolean): Resource {
  const kept: Resource = { resourceType: resource.resourceType };
  for (const [name, value] of Object.entries(resource)) {
    const kindOf = KINDS.get(name);
    if (UNTIMED.includes(name)) kept[name] = value;
    else if (kindOf && Array.isArray(value)) {
      const items = objectsIn(value).filter((item) => !isTime(item) && passes(`${name}:${String(kindOf(item))}`));
      if (items.length > 0) kept[name] = items;
    } else if (DIVIDED.includes(name) && isJsonObject(value)) {
      const children = Object.entries(value).filter(([child]) => passes(`${name}.${child}`));
      if (children.length > 0) kept[name] = Object.fromEntries(children);
    } else if (value !== undefined && passes(partNamed(resource.resourceType, name))) kept[name] = value;
  }
  return kept;
}

export function pathsOf(resource: Resource): Set<string> {
  const paths = new Set<string>();
  withParts(resource, (path) => paths.add(path).size > 0);
  return paths;
}

export function timesOf(resource: Resource): ElementTimes {
  const latest = recordedOf(resource);
  const times: ElementTimes = new Map([...pathsOf(resource)].map((path) => [path, latest]));
  for (const { url, extension } of objectsIn(resource.extension)) {
    if (url !== ELEMENT_EXTENSION) continue;
    const time = objectsIn(extension).find((part) => part.url === 'time')?.valueDateTime;
    for (const { valueString: path } of objectsIn(extension))
      if (typeof path === 'string') times.set(path, typeof time === 'string' ? time : undefined);
  }
  return times;
}

export function withTimes(resource: Resource, latest: string, times: ElementTimes): Resource {
  const held = pathsOf(resource);
  const byTime = new Map<string | undefined, string[]>();
  for (const path of [...times.keys()].sort()) {
    const time = times.get(path);
    if (time !== (held.has(path) ? latest : undefined)) byTime.set(time, [...(byTime.get(time) ?? []), path]);
  }
  const listed = [...byTime].map(([time, paths]) => ({
    url: ELEMENT_EXTENSION,
    extension: [
      ...(time ? [{ url: 'time', valueDateTime: time }] : []),
      ...paths.map((path) => ({ url: 'path', valueString: path })),
    ],
  }));
  const others = objectsIn(resource.extension).filter((one) => !isTime(one));
  return { ...resource, extension: [...others, { url: RECORDED_EXTENSION, valueDateTime: latest }, ...listed] };
}
