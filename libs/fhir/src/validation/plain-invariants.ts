// Invariants written as functions: the frequent ones, and those whose published expression misses its own text.
import type { Node, Scope } from '../fhirpath/node.js';
import { asObject, objectsIn } from '../json/values.js';
import type { JsonObject } from '../resource.js';
import { UCUM } from '../units.js';
import { targetTypeOf } from './references.js';

type PlainTest = (object: JsonObject, scope: Scope) => boolean;

function has(object: JsonObject, name: string): boolean {
  return object[name] !== undefined || object[`_${name}`] !== undefined;
}

function hasValue(object: JsonObject): boolean {
  for (const key in object) if (key.startsWith('value') || key.startsWith('_value')) return true;
  return false;
}

/** A day and a moment within it have no order in FHIRPath, so HL7's validator refuses the pair, as this does. */
export function inOrder(start: unknown, end: unknown): boolean {
  if (typeof start !== 'string' || typeof end !== 'string') return true;
  if (start.length > 10 && end.length > 10) return !(Date.parse(start) > Date.parse(end));
  const length = Math.min(start.length, end.length);
  return start === end || start.slice(0, length) < end.slice(0, length);
}

export function localLinks(value: unknown, found = new Set<string>()): Set<string> {
  if (typeof value === 'string' && value.startsWith('#')) found.add(value.slice(1));
  else if (typeof value === 'object' && value) for (const item of Object.values(value)) localLinks(item, found);
  return found;
}

function containedAreUsed(resource: JsonObject): boolean {
  if (!resource.contained) return true;
  const links = localLinks(resource);
  return objectsIn(resource.contained).every((inner) => links.has(inner.id as string) || localLinks(inner).has(''));
}

function everyContained(test: (inner: JsonObject, meta: JsonObject) => boolean): PlainTest {
  return ({ contained }) => !contained || objectsIn(contained).every((inner) => test(inner, asObject(inner.meta)));
}

function localTargetExists({ reference }: JsonObject, { resource, root, contained }: Scope): boolean {
  if (typeof reference !== 'string' || !reference.startsWith('#')) return true;
  return reference === '#' ? resource !== root : contained.has(reference.slice(1));
}

function componentsDiffer(observation: JsonObject): boolean {
  if (!observation.component || !hasValue(observation)) return true;
  const codings = ({ code }: JsonObject): string[] =>
    objectsIn(asObject(code).coding).map((coding) => JSON.stringify(Object.entries(coding).sort()));
  const own = new Set(codings(observation));
  return !objectsIn(observation.component).some((component) => codings(component).some((coding) => own.has(coding)));
}

/** Bounds in different units are not compared. */
function boundsInOrder(range: JsonObject): boolean {
  const low = asObject(range.low);
  const high = asObject(range.high);
  return (low.code ?? low.unit) !== (high.code ?? high.unit) || !(Number(low.value) > Number(high.value));
}

/** R4's invariants, by key. */
export const PLAIN_INVARIANTS = new Map<string, PlainTest>([
  ['ext-1', (extension) => (extension.extension !== undefined) !== hasValue(extension)],
  ['dom-2', everyContained((inner) => !inner.contained)],
  ['dom-3', containedAreUsed],
  ['dom-4', everyContained((_, meta) => !has(meta, 'versionId') && !has(meta, 'lastUpdated'))],
  ['dom-5', everyContained((_, meta) => !meta.security)],
  ['ref-1', localTargetExists],
  ['qty-3', (quantity) => !has(quantity, 'code') || has(quantity, 'system')],
  ['per-1', ({ start, end }) => inOrder(start, end)],
  ['rng-2', boundsInOrder],
  ['obs-6', (observation) => !observation.dataAbsentReason || !hasValue(observation)],
  ['obs-7', componentsDiffer],
  ['mdd-1', ({ whenPrepared, whenHandedOver }) => inOrder(whenPrepared, whenHandedOver)],
  [
    'ctm-1',
    ({ onBehalfOf, member }, scope) =>
      !onBehalfOf || (targetTypeOf(asObject(member), scope) ?? 'Practitioner') === 'Practitioner',
  ],
  // The published expression says "more than two", which contradicts its text.
  ['que-12', (item) => objectsIn(item.enableWhen).length < 2 || has(item, 'enableBehavior')],
  // The published expressions of these three evaluate to empty exactly when they are broken.
  ['que-13', ({ repeats, initial }) => repeats === true || objectsIn(initial).length < 2],
  ['ras-1', ({ low, high }) => objectsIn([low, high]).every(({ code, system }) => code === '%' && system === UCUM)],
  ['vsd-9', (concept) => has(concept, 'code') || concept.abstract === true],
]);

/** Advice for invariants whose own text does not say what would be right. */
export const ADVICE = new Map([['per-1', '. If one lies within the other, give both the same precision']]);

export const UCUM_ONLY =
  "value.ofType(Quantity).system.empty() or value.ofType(Quantity).system = 'http://unitsofmeasure.org'";

/** Profiles' invariants, by expression, because a key means different things in different guides. */
export const PLAIN_EXPRESSIONS = new Map<string, (node: Node, scope: Scope) => boolean>([
  // us-core-3 is written for the Observation but mostly placed on its value, where it would always hold.
  [
    UCUM_ONLY,
    ({ type, value }) =>
      (asObject(type === 'Quantity' ? value : asObject(value).valueQuantity).system ?? UCUM) === UCUM,
  ],
  // vs-1 evaluates to empty for a Period, which the profile allows.
  ['($this as dateTime).toString().length() >= 8', ({ value }) => typeof value !== 'string' || value.length >= 8],
  // provenance-1 needs only the type of its target.
  [
    'who.exists((resolve() is Practitioner) or (resolve() is Device)) implies onBehalfOf.exists()',
    ({ value }, scope) => {
      const { who, onBehalfOf } = asObject(value);
      return !!onBehalfOf || !['Practitioner', 'Device'].includes(targetTypeOf(asObject(who), scope) ?? '');
    },
  ],
]);
