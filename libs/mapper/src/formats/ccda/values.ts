import { type Decimal, type JsonObject, UCUM } from '#fhir';
import { decimalIn } from '../../engine/values.js';
import { conceptIn } from './concepts.js';
import { all, attribute, first, isTrue } from './elements.js';
import { wordsIn } from './narrative.js';
import { codeIn } from './tables.js';
import { whenIn } from './times.js';
import { warnAt } from './warnings.js';

const ABSENCE = 'http://terminology.hl7.org/CodeSystem/data-absent-reason';
const MAX_INTEGER = 2 ** 31 - 1;

export interface Quantity extends JsonObject {
  value: number | Decimal;
  unit?: string;
}

const translatedUnit = (translation: unknown): string | undefined =>
  wordsIn(translation, 'originalText') ?? attribute(translation, 'displayName') ?? attribute(translation, 'code');

/** A PQ. A unit that UCUM lacks comes in a translation, and stays uncoded. */
export function quantityIn(element: unknown, usualUnit?: string): Quantity | undefined {
  const own = attribute(element, 'value');
  const value = decimalIn(own ?? attribute(element, 'translation.value') ?? '');
  if (value === undefined) return undefined;
  const unit = own && (attribute(element, 'unit') ?? usualUnit);
  if (unit && unit !== '1') return /^[!-~]+$/.test(unit) ? { value, unit, system: UCUM, code: unit } : { value, unit };
  // A translation with another number is in another unit, which this number must not get.
  const alike = all(element, 'translation').filter((one) => Number(attribute(one, 'value') ?? value) === Number(value));
  const translated = alike.map(translatedUnit).find(Boolean);
  if (!translated && all(element, 'translation').some(translatedUnit))
    warnAt(element, 'has an amount whose translation has another number, which was left out');
  return { value, unit: translated };
}

/** An interval's bounds as they were written, for when R4 cannot hold them as numbers. */
function boundsText(element: unknown): string | undefined {
  const [low, high] = ['low', 'high'].map((name) => {
    const bound = first(element, name);
    const own = attribute(bound, 'value');
    const amount = own ?? attribute(bound, 'translation.value');
    const unit = (own && attribute(bound, 'unit')) ?? translatedUnit(first(bound, 'translation'));
    return amount ? [amount, unit].filter(Boolean).join(' ') : /^.*\d.*$/.exec(wordsIn(bound) ?? '')?.[0];
  });
  return low && high ? `${low} to ${high}` : low ? `from ${low}` : high && `up to ${high}`;
}

/** The words within an interval are its bounds' units, and mean nothing by themselves. */
const isInterval = (element: unknown): boolean => Boolean(first(element, 'low') ?? first(element, 'high'));

/** Reads an IVL_PQ, or returns undefined if its bounds are not in order. */
export function rangeIn(element: unknown): { low?: Quantity; high?: Quantity } | undefined {
  const [low, high] = ['low', 'high'].map((name) => quantityIn(first(element, name), attribute(element, 'unit')));
  if (low && high && (low.unit !== high.unit || Number(low.value) > Number(high.value))) return undefined;
  return (low ?? high) && { low, high };
}

export function ratioIn(element: unknown): JsonObject | undefined {
  const [numerator, denominator] = ['numerator', 'denominator'].map((name) => quantityIn(first(element, name)));
  return numerator && denominator && { numerator, denominator };
}

/** An interval with one bound is a result such as "< 5". */
function intervalValue(element: unknown): JsonObject | undefined {
  const range = rangeIn(element);
  if (!range || (range.low && range.high)) return range && { valueRange: range };
  const [name, sign] = range.low ? ['low', '>'] : ['high', '<'];
  const comparator = attribute(element, `${name}.inclusive`) === 'false' ? sign : `${sign}=`;
  return { valueQuantity: { ...(range.low ?? range.high), comparator } };
}

function numericValue(element: unknown, type: string): JsonObject | undefined {
  const [, comparator, bound] = /^([<>]=?) ?(.+)$/.exec(attribute(element, 'value') ?? '') ?? [];
  const quantity = quantityIn(bound ? { ...first(element), value: bound } : element);
  if (!quantity) return intervalValue(element);
  const { value, unit } = quantity;
  const isInteger = type === 'INT' && !unit && !comparator && Number.isInteger(value);
  return isInteger && Math.abs(Number(value)) <= MAX_INTEGER
    ? { valueInteger: value }
    : { valueQuantity: { ...quantity, comparator } };
}

function typedValue(element: unknown, type: string): JsonObject | undefined {
  const named = (name: string, value: unknown): JsonObject | undefined => (value ? { [name]: value } : undefined);
  if (/^(CD|CE|CV|CO|CS)$/.test(type))
    return named('valueCodeableConcept', conceptIn(element)) ?? numericValue(element, type);
  if (/^(IVL_)?(PQ|INT|REAL)$/.test(type)) return numericValue(element, type);
  if (type.startsWith('RTO')) return named('valueRatio', ratioIn(element));
  if (type.endsWith('TS')) {
    const when = whenIn(element);
    return named('valueDateTime', when?.time) ?? named('valuePeriod', when?.period);
  }
  if (type === 'BL' && /^(true|false)$/.test(attribute(element, 'value') ?? ''))
    return { valueBoolean: isTrue(element, 'value') };
  return undefined;
}

/** The elements of an Observation that hold its value, or say why it has none. */
export function valueIn(holder: unknown): JsonObject {
  const element = first(holder);
  const type = attribute(element, 'xsi_type') ?? (element?.unit ? 'PQ' : element?.code ? 'CD' : 'ST');
  const typed = typedValue(element, type);
  if (typed) return typed;
  const given = attribute(element, 'value');
  const words = isInterval(element) ? undefined : wordsIn(element);
  const text = given ? [given, attribute(element, 'unit')].filter(Boolean).join(' ') : words;
  if (text && element?.representation !== 'B64') return { valueString: text };
  if (text ?? boundsText(element) ?? attribute(element, 'numerator.value'))
    warnAt(element, 'has a value that cannot be read, which was left out');
  const code = codeIn('absence', attribute(element, 'nullFlavor')) ?? 'unknown';
  return { dataAbsentReason: { coding: [{ system: ABSENCE, code }] } };
}

/** R4 takes a range to be the normal one, so those for other interpretations are left out. */
export function referenceRangesIn(observation: unknown): JsonObject[] {
  return all(observation, 'referenceRange.observationRange')
    .filter((range) => (attribute(range, 'interpretationCode.code') ?? 'N') === 'N')
    .map((range) => {
      const value = first(range, 'value');
      const bounds = rangeIn(value);
      const said = isInterval(value) ? undefined : (wordsIn(value) ?? attribute(value, 'displayName'));
      const text = wordsIn(range, 'text') ?? said ?? (bounds ? undefined : boundsText(value));
      return { ...bounds, text: text === (bounds?.low ?? bounds?.high)?.unit ? undefined : text };
    });
}
