import type { ElementInfo, TypeInfo } from '../definitions/model.js';
import { typeInfo } from '../definitions/tables.js';
import { isJsonObject } from '../json/values.js';
import type { JsonObject } from '../resource.js';

/** A value with its FHIR type. A primitive that has only extensions has no value. */
export interface Node {
  value: unknown;
  type: string;
  element?: ElementInfo;
  /** The position among the values of a repeating element. */
  index?: number;
  /** A primitive's `_name` object. */
  extras?: JsonObject;
}

/** What an invariant may see beyond its own element. */
export interface Scope {
  resource: JsonObject;
  /** The container of a contained resource, otherwise the resource itself. */
  root: JsonObject;
  /** The root's contained resources, by id. */
  contained: ReadonlyMap<unknown, JsonObject>;
}

/** An element, with the name of the property that holds a primitive's extensions. */
export interface JsonProperty {
  element: ElementInfo;
  extrasName: string;
}

const properties = new Map<TypeInfo, Map<string, JsonProperty[]>>();

/** The JSON properties that a name stands for: several for `value`, one for `valueString` or `status`. */
export function propertiesOf(type: TypeInfo, name: string): JsonProperty[] {
  let byName = properties.get(type);
  if (!byName) {
    byName = new Map();
    for (const element of type.elements.values()) {
      const property = { element, extrasName: `_${element.name}` };
      byName.set(element.baseName, [...(byName.get(element.baseName) ?? []), property]);
      byName.set(element.name, [property]);
    }
    properties.set(type, byName);
  }
  return byName.get(name) ?? [];
}

function nodeOf(element: ElementInfo, value: unknown, extras?: unknown, index?: number): Node {
  const type = element.type === 'Resource' && isJsonObject(value) ? String(value.resourceType) : element.type;
  return { value: value ?? undefined, type, element, index, extras: isJsonObject(extras) ? extras : undefined };
}

/** The type that describes a node's children. */
export function typeOf(node: Node): TypeInfo | undefined {
  return typeInfo(isJsonObject(node.value) ? node.type : 'Element');
}

export function childrenOf(node: Node, name: string, found: Node[] = []): Node[] {
  const object = isJsonObject(node.value) ? node.value : node.extras;
  const type = object && typeOf(node);
  if (!object || !type) return found;
  for (const { element, extrasName } of propertiesOf(type, name)) {
    const value = object[element.name];
    const extras = object[extrasName];
    if (value === undefined && extras === undefined) continue;
    if (!element.isArray) found.push(nodeOf(element, value, extras));
    else {
      const values: unknown[] = Array.isArray(value) ? value : [];
      const allExtras: unknown[] = Array.isArray(extras) ? extras : [];
      for (let index = 0; index < Math.max(values.length, allExtras.length); index++) {
        found.push(nodeOf(element, values[index], allExtras[index], index));
      }
    }
    break;
  }
  return found;
}

const PARENTS = new Map(
  Object.entries({
    Quantity: ['Age', 'Count', 'Distance', 'Duration'],
    string: ['code', 'id', 'markdown'],
    uri: ['url', 'canonical', 'oid', 'uuid'],
    integer: ['positiveInt', 'unsignedInt'],
  }).flatMap(([parent, children]) => children.map((child) => [child, parent] as const)),
);

export function isOfType({ type, element }: Node, name: string): boolean {
  if (name === 'Resource' || name === 'DomainResource') return !element || element.type === 'Resource';
  return type === name || PARENTS.get(type) === name;
}
