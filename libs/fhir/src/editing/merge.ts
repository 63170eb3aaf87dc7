import { typeInfo } from '../definitions/tables.js';
import { stringifyFhirJson } from '../json/stringify.js';
import { asObject, cloneFhirJson, extensionOf, isJsonObject, objectsIn } from '../json/values.js';
import type { JsonObject, Resource } from '../resource.js';
import { inOrder } from '../validation/plain-invariants.js';
import { isOutdated } from './precedence.js';

/** An extension of an entry's `request`. It makes a PUT update only the elements that are sent, as HL7 v2 does. */
export const MERGE_EXTENSION = 'urn:rai-api:merge';

/** The system of the identifiers that the mapper derives for things that have none of their own. */
export const KEY_SYSTEM = 'urn:rai-api:key';

/** The system of identifiers that results share if they differ only in their times, as the draws of one order do. */
export const SERIES_SYSTEM = 'urn:rai-api:series';

/** An extension of an entry's `request`. It holds a key under which the resource may have been stored before. */
export const FORMER_KEY_EXTENSION = 'urn:rai-api:former-key';

/** The lists hold paths such as `period.end`. In `clear`, `telecom:work` means the items of that kind. */
export interface MergeRules {
  /** Whether only the stored identifiers are kept. A lab result is always sent whole. */
  replaces: boolean;
  clear: string[];
  /** Elements that a new resource needs but the sender did not state. They never replace a stored value. */
  default: string[];
  /** Lists that grow rather than being replaced. */
  add: string[];
}

const LISTS = ['clear', 'default', 'add'] as const;
const MAX_RULES = 200;

/** In these lists, a sent item replaces only the stored items of the same kind. */
export const KINDS = new Map<string, (item: JsonObject) => unknown>([
  ['identifier', ({ system, value }) => JSON.stringify([system, value])],
  ['contact', ({ name }) => (isJsonObject(name) ? JSON.stringify([name.family, name.given]) : '')],
  ['extension', ({ url }) => url],
  ['telecom', ({ use }) => (use === 'work' ? use : 'home')],
  ['participant', ({ type }) => objectsIn(objectsIn(type)[0]?.coding)[0]?.code],
]);

export function mergeExtension(rules: MergeRules): JsonObject {
  const parts = LISTS.flatMap((url) => [...new Set(rules[url])].map((path) => ({ url, valueString: path })));
  return { url: MERGE_EXTENSION, extension: [{ url: 'replaces', valueBoolean: rules.replaces }, ...parts] };
}

export function mergeRulesIn(request: unknown): MergeRules | undefined {
  const extension = extensionOf(asObject(request), MERGE_EXTENSION);
  if (!extension) return undefined;
  const parts = objectsIn(extension.extension).slice(0, MAX_RULES);
  const list = (name: string): string[] =>
    parts.flatMap(({ url, valueString }) => (url === name && typeof valueString === 'string' ? valueString : []));
  const replaces = parts.some(({ url, valueBoolean }) => url === 'replaces' && valueBoolean === true);
  return { replaces, clear: list('clear'), default: list('default'), add: list('add') };
}

/** Returns undefined if the sent resource is outdated. */
export function merged(stored: Resource, sent: Resource, rules: MergeRules): Resource | undefined {
  if (isOutdated(stored, sent)) return undefined;
  const { resourceType, id, meta, identifier } = stored;
  const kept = cloneFhirJson(rules.replaces ? { resourceType, id, meta, identifier } : stored);
  for (const path of rules.clear) clear(kept, path);
  const withDefaults = { ...rules, default: defaultsFor(kept, sent, rules) };
  const result = mergeObject(kept, sent, resourceType, '', withDefaults) as Resource;
  if (resourceType === 'Encounter' && isJsonObject(result.period) && result.period.end) {
    if (['planned', 'arrived', 'in-progress', 'onleave'].includes(String(result.status))) result.status = 'finished';
  }
  return result;
}

function defaultsFor(kept: JsonObject, sent: JsonObject, rules: MergeRules): string[] {
  const isReadmission = startsAfterEnd({ start: asObject(sent.period).start, end: asObject(kept.period).end });
  const knowsWhen = kept.deceasedDateTime !== undefined && sent.deceasedBoolean === true;
  return [
    ...rules.default.filter((path) => !isReadmission || path !== 'period.start'),
    ...(knowsWhen ? ['deceasedBoolean'] : []),
  ];
}

function clear(resource: JsonObject, rule: string): void {
  const [, path = '', kind] = /^([^:]*)(?::(.+))?$/.exec(rule) ?? [];
  const names = path.split('.');
  const name = names.pop() ?? '';
  const holder = names.reduce<unknown>(
    (outer, one) => (isJsonObject(outer) && Object.hasOwn(outer, one) ? outer[one] : undefined),
    resource,
  );
  if (!isJsonObject(holder) || ['resourceType', 'id'].includes(name)) return;
  const rest = kind ? objectsIn(holder[name]).filter((item) => KINDS.get(name)?.(item) !== kind) : [];
  if (rest.length > 0) holder[name] = rest;
  else remove(holder, name);
  if (names.length > 0 && Object.keys(holder).length === 0) clear(resource, names.join('.'));
}

function mergeObject(kept: JsonObject, sent: JsonObject, type: string, at: string, rules: MergeRules): JsonObject {
  const elements = typeInfo(type)?.elements;
  const stored = { ...kept };
  for (const [name, value] of Object.entries(sent)) {
    const element = elements?.get(name);
    const held = stored[name];
    const path = at + name;
    const rivals = Object.keys(stored).filter(
      (other) => element && elements?.get(other)?.baseName === element.baseName,
    );
    if (rules.default.includes(path) && rivals.length > 0) continue;
    // Removes the other types of a choice, and the extensions of a replaced value.
    for (const rival of rivals)
      if (rival !== name || (held !== value && !(`_${name}` in sent))) delete kept[`_${rival}`];
    for (const rival of rivals) if (rival !== name) delete kept[rival];

    if (Array.isArray(held) && Array.isArray(value))
      kept[name] = mergeList(held, value, name, rules.add.includes(path));
    else if (isJsonObject(held) && isJsonObject(value) && /\.|^(Period|Meta)$/.test(element?.type ?? ''))
      kept[name] = mergeObject(held, value, element?.type ?? '', `${path}.`, rules);
    else kept[name] = value;
  }
  const result = Object.fromEntries(Object.entries(kept).filter(([, value]) => value !== undefined));
  return type === 'Period' ? periodAfter(fittedPeriod(result), sent) : result;
}

/** A start after the stored end is a later stay under the same number. */
function periodAfter(period: JsonObject, sent: JsonObject): JsonObject {
  if (sent.end === undefined && startsAfterEnd(period)) remove(period, 'end');
  return period;
}

/** A date is compared with a dateTime's local day, because midnight in UTC could fall on the wrong side of it. */
function startsAfterEnd(period: JsonObject): boolean {
  const { start, end } = fittedPeriod(period);
  return !inOrder(start, end);
}

/** Items keep their places, so that sending the same again changes nothing. */
function mergeList(held: unknown[], sent: unknown[], name: string, grows: boolean): unknown[] {
  const kindOf = grows ? stringifyFhirJson : KINDS.get(name);
  if (!kindOf || !sent.every(isJsonObject) || !held.every(isJsonObject)) return sent;
  const waiting = new Map<unknown, JsonObject[]>();
  // The order is reversed so that `pop` returns each kind's next item.
  for (const item of sent.toReversed()) {
    const kind = kindOf(item);
    if (!waiting.has(kind)) waiting.set(kind, []);
    waiting.get(kind)?.push(item);
  }
  const placed = new Set<JsonObject | undefined>();
  const updated = held.flatMap((item) => {
    const alike = waiting.get(kindOf(item));
    const next = alike?.pop();
    placed.add(next);
    if (!alike) return item;
    return next && (name === 'identifier' || name === 'contact') ? { ...item, ...next } : (next ?? []);
  });
  return [...updated, ...sent.filter((item) => !placed.has(item))];
}

function remove(holder: JsonObject, name: string): void {
  delete holder[name];
  delete holder[`_${name}`];
}

/** A date and a time within it have no order in FHIRPath, which breaks `per-1`. Both ends become the date. */
export function fittedPeriod(period: JsonObject): JsonObject {
  const { start, end } = period;
  if (typeof start !== 'string' || typeof end !== 'string') return period;
  const shorter = start.length < end.length ? start : end;
  const isWithin = shorter.length <= 10 && start.startsWith(shorter) && end.startsWith(shorter);
  return isWithin ? { ...period, start: shorter, end: shorter } : period;
}
