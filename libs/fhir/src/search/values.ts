import { asObject, isJsonObject, objectsIn } from '../json/values.js';
import { dateSpan, type Span } from './date-span.js';
import type { TypedValue } from './paths.js';

// What each datatype contributes to each kind of search parameter.

export interface Token {
  system?: string;
  code: string;
}

export interface Amount extends Span {
  system?: string;
  code?: string;
  unit?: string;
}

const STRING_PARTS: Record<string, string[]> = {
  HumanName: ['family', 'given', 'prefix', 'suffix', 'text'],
  Address: ['line', 'city', 'district', 'state', 'postalCode', 'country', 'text'],
};

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** This avoids `flat`, which takes ten times as long. */
function textsOf(...values: unknown[]): string[] {
  const texts: string[] = [];
  for (const value of values) {
    if (typeof value === 'string') texts.push(value);
    else if (Array.isArray(value)) for (const item of value) if (typeof item === 'string') texts.push(item);
  }
  return texts;
}

export function stringsOf({ value, type }: TypedValue): string[] {
  return isJsonObject(value) ? textsOf(...(STRING_PARTS[type] ?? []).map((part) => value[part])) : textsOf(value);
}

export function tokensOf({ value, type, implicitSystem }: TypedValue): Token[] {
  if (typeof value === 'string' || typeof value === 'boolean') return [{ system: implicitSystem, code: String(value) }];
  const parts = asObject(value);
  if (type === 'CodeableConcept')
    return objectsIn(parts.coding)
      .filter(({ code }) => typeof code === 'string')
      .map(({ system, code }) => ({ system: textOf(system), code: code as string }));
  const code = textOf(type === 'Identifier' || type === 'ContactPoint' ? parts.value : parts.code);
  if (code === undefined) return [];
  // People type an e-mail address in any case.
  return [{ system: textOf(parts.system), code: type === 'ContactPoint' ? code.toLowerCase() : code }];
}

/** What `:text` searches. */
export function labelsOf({ value, type }: TypedValue): string[] {
  const parts = asObject(value);
  if (type === 'Identifier') return textsOf(asObject(parts.type).text);
  return textsOf(
    parts.text,
    parts.display,
    objectsIn(parts.coding).map(({ display }) => display),
  );
}

export function datesOf({ value, type }: TypedValue, zone: string): Span[] {
  if (typeof value === 'string') {
    const span = type === 'string' ? undefined : dateSpan(value, zone);
    return span ? [span] : [];
  }
  const parts = asObject(value);
  if (type === 'Period') {
    const [start, end] = [parts.start, parts.end].map((edge) => dateSpan(textOf(edge) ?? '', zone));
    return start || end ? [{ low: start?.low ?? -Infinity, high: end?.high ?? Infinity }] : [];
  }
  if (type !== 'Timing') return [];
  // Only a schedule's outer limits count.
  const events = textsOf(parts.event).flatMap((event) => dateSpan(event, zone) ?? []);
  const all = [...events, ...datesOf({ value: asObject(parts.repeat).boundsPeriod, type: 'Period' }, zone)];
  return all.length === 0
    ? []
    : [all.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }))];
}

export function amountsOf({ value, type }: TypedValue): Amount[] {
  if (!isJsonObject(value)) return amountsOf({ value: { value }, type: 'Quantity' });
  if (type === 'Range') {
    const [low, high] = [value.low, value.high].map(
      (edge) => amountsOf({ value: asObject(edge), type: 'Quantity' })[0],
    );
    return low || high ? [{ ...low, ...high, low: low?.low ?? -Infinity, high: high?.high ?? Infinity }] : [];
  }
  const number = typeof value.value === 'string' ? NaN : Number(value.value);
  if (Number.isNaN(number)) return [];
  const side = textOf(value.comparator)?.[0];
  const low = side === '<' ? -Infinity : number;
  const high = side === '>' ? Infinity : number;
  if (type === 'Money') return [{ low, high, system: 'urn:iso:std:iso:4217', code: textOf(value.currency) }];
  return [{ low, high, system: textOf(value.system), code: textOf(value.code), unit: textOf(value.unit) }];
}

/** The literal reference, or a canonical URL both with and without its version. */
export function linksOf({ value, type }: TypedValue): string[] {
  if (typeof value === 'string') return [...new Set([value, value.replace(/\|.*/, '')])];
  const parts = asObject(value);
  if (type !== 'Resource') return textsOf(type === 'Attachment' ? parts.url : parts.reference);
  return typeof parts.id === 'string' ? [`${String(parts.resourceType)}/${parts.id}`] : [];
}

/** What `:identifier` searches. */
export function logicalLinksOf({ value, type }: TypedValue): Token[] {
  return type === 'Reference' ? tokensOf({ value: asObject(value).identifier, type: 'Identifier' }) : [];
}
