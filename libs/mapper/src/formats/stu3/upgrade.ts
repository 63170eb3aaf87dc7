import { type ElementInfo, isJsonObject, type JsonObject, objectsIn, typeInfo } from '#fhir';
import { conversion, ConversionError, noBuiltInFor } from '../../engine/conversion.js';
import { Draft } from './draft.js';
import { DATA_ABSENT, type Item } from './extensions.js';
import { canonicalInR4, resourceUrlInR4, systemInR4, typeIn, typeInR4, WITHDRAWN_TYPES } from './names.js';
import { settledCoding, settledExtension } from './redefined.js';
import { CONCEPT, entryOf, REFERENCE } from './terms.js';
import { RULES } from './rules/index.js';

const NAMES_A_TYPE = /\/ValueSet\/(resource|all|defined)-types(\||$)/;
const RESOURCE_URLS = new Set([
  'Reference.reference',
  'Bundle.entry.fullUrl',
  'Bundle.entry.request.url',
  'Bundle.entry.response.location',
]);
const SYSTEM_URLS = /^(?!Identifier|ContactPoint).*\.system$|^ConceptMap\.group\.(source|target)$/;

interface Scope {
  /** The resource's type in STU3. */
  type: string;
  /** R4's types of the resources that `#id` may name. */
  contained: Map<string, string>;
}

/** Converts an STU3 resource to R4. Invalid STU3 is left as it is, so that validation reports the error. */
export function upgradeResource(resource: unknown, container?: Scope): JsonObject {
  if (!isJsonObject(resource) || typeof resource.resourceType !== 'string')
    throw new ConversionError('input', 'A resource must be an object with a resourceType.');
  const { resourceType: type, ...fields } = resource;
  const resourceType = typeInR4(type);
  if (!entryOf(RULES, type) || !typeInfo(resourceType)?.elements.has('implicitRules'))
    noBuiltInFor(`the STU3 resource type ${type.slice(0, 60)}`);
  const contained =
    container?.contained ??
    new Map(objectsIn(fields.contained).map((one) => [`#${String(one.id)}`, typeInR4(String(one.resourceType))]));
  return { resourceType, ...upgrade(fields, resourceType, { type, contained }) };
}

function upgrade(source: JsonObject, type: string, scope: Scope): JsonObject {
  const resourceType = typeInR4(scope.type);
  const rule = entryOf(RULES, type === resourceType ? scope.type : type);
  const isOwn = type.split('.', 1).join() === resourceType;
  const path = rule?.was ?? (isOwn ? scope.type + type.slice(resourceType.length) : type);
  const draft = new Draft(source, path, rule);
  const elements = typeInfo(type)?.elements ?? new Map<string, ElementInfo>();
  const result: JsonObject = {};
  draft.applyRule();
  if (type === REFERENCE) keepIfDangling(draft, scope);

  // These come last, because the others add to them.
  const last = ['extension', 'modifierExtension'];
  for (const name of draft.names.filter((one) => !last.includes(one))) {
    const element = elements.get(name);
    if (element) put(result, element, fitting(draft, element, scope), type, scope);
    else draft.keep(name);
  }
  for (const name of draft.absent) {
    const element = elements.get(name);
    if (!element) continue;
    conversion().warn(`${path} lacks ${element.baseName}, which R4 requires: it is marked as unknown.`);
    put(result, element, [typeInfo(element.type) ? { value: DATA_ABSENT } : { extras: DATA_ABSENT }], type, scope);
  }
  for (const name of last) {
    const element = elements.get(name);
    const items = draft.take(name);
    if (element) put(result, element, items, type, scope);
    else if (items.length > 0)
      throw new ConversionError(
        'unsupported',
        `${path} has content that needs ${name}, which R4 does not allow there.`,
      );
  }
  return type === 'Extension' ? settledExtension(result) : type === 'Coding' ? settledCoding(result) : result;
}

/** Senders leave out contained resources, and R4's invariant ref-1 would then refuse the whole. */
function keepIfDangling(draft: Draft, { contained }: Scope): void {
  const { reference } = draft.fields;
  if (typeof reference !== 'string' || !/^#./.test(reference) || contained.has(reference)) return;
  conversion().warn('A local reference names a resource that is not contained.');
  draft.keep('reference');
}

/** The items that R4's element can hold, in its type. The others are kept as extensions. */
function fitting(draft: Draft, element: ElementInfo, scope: Scope): Item[] {
  const { name, type, isArray } = element;
  const placed: Item[] = [];
  const items = draft.take(name);
  for (const item of items) {
    const { value } = item;
    if (type === 'canonical' && isJsonObject(value)) {
      const { reference, _reference: extras, ...rest } = value;
      const hasRoom = reference !== undefined && (isArray || placed.length === 0);
      if (hasRoom) placed.push({ value: reference, extras });
      if (!hasRoom || Object.keys(rest).length > 0) draft.keep(name, { items: [item], type: REFERENCE });
    } else if ((isArray || placed.length === 0) && isAllowed(value, element, scope)) placed.push(reshaped(item, type));
    else draft.keep(name, { items: [item], type: type.includes('.') ? undefined : type });
  }
  if (element.min > 0 && items.length > 0 && placed.length === 0) draft.absent.add(name);
  return placed;
}

function isAllowed(value: unknown, { targets, valueSet = '' }: ElementInfo, scope: Scope): boolean {
  if (typeof value === 'string') return !(WITHDRAWN_TYPES.has(value) && NAMES_A_TYPE.test(valueSet));
  if (!targets || !isJsonObject(value) || typeof value.reference !== 'string') return true;
  const target = scope.contained.get(value.reference) ?? typeInR4(typeIn(value.reference) ?? '');
  return targets.includes(target) || !(typeInfo(target) ?? WITHDRAWN_TYPES.has(target));
}

function reshaped(item: Item, type: string): Item {
  const { value, extras } = item;
  const isText = typeof value === 'string' || value === undefined;
  if (type === REFERENCE && isText) return { value: { reference: value, _reference: extras } };
  if (type === 'Annotation' && isText) return { value: { text: value, _text: extras } };
  const isCoding = isJsonObject(value) && ['system', 'code', 'display'].some((key) => key in value);
  return type === CONCEPT && isCoding ? { value: { coding: [value] } } : item;
}

function put(result: JsonObject, element: ElementInfo, items: Item[], owner: string, scope: Scope): void {
  const values = items.map(({ value }) => upgradeValue(value, element, owner, scope) ?? null);
  const extras = items.map((item) =>
    isJsonObject(item.extras) ? upgrade(item.extras, 'Element', scope) : (item.extras ?? null),
  );
  for (const [key, list] of [
    [element.name, values],
    [`_${element.name}`, extras],
  ] as const) {
    if (list.some((one) => one !== null)) result[key] = element.isArray ? list : list[0];
  }
}

function upgradeValue(
  value: unknown,
  { name, type, valueSet = '' }: ElementInfo,
  owner: string,
  scope: Scope,
): unknown {
  if (type === 'Resource') return upgradeResource(value, name === 'contained' ? scope : undefined);
  if (isJsonObject(value)) return typeInfo(type) ? upgrade(value, type, scope) : value;
  if (typeof value !== 'string') return value;
  if (type === 'code') return NAMES_A_TYPE.test(valueSet) ? typeInR4(value) : value;
  const path = `${owner}.${name}`;
  if (RESOURCE_URLS.has(path)) return resourceUrlInR4(value);
  if (SYSTEM_URLS.test(path)) return systemInR4(value);
  return type === 'canonical' ? canonicalInR4(value) : value;
}
