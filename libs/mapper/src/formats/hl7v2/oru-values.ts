import { isJsonObject, type JsonObject, objectsIn, UCUM } from '#fhir';
import { textOf } from '../../engine/values.js';
import { LOCAL_CODES } from './datatypes.js';
import { escape } from './escapes.js';
import { AUTHORITY, V2_TABLE } from './identifiers.js';
import { CODING_SYSTEMS, TABLES } from './tables.js';

// These functions write FHIR's datatypes as escaped HL7 v2 text.

export const objectIn = (value: unknown): JsonObject => (isJsonObject(value) ? value : {});

export function text(value: unknown): string {
  return isJsonObject(value) ? '' : escape(textOf(value));
}

export const joined = (parts: string[], delimiter = '^'): string =>
  parts.slice(0, parts.findLastIndex(Boolean) + 1).join(delimiter);

export const codeFor = (table: string, value: unknown): string | undefined =>
  [...(TABLES.get(table) ?? [])].find(([, to]) => to === value)?.[0];

/** HL7 v2 allows four decimals of a second. */
export const time = (value: unknown): string =>
  text(value)
    .replace(/^(\d{4})-?(\d\d)?-?/, '$1$2')
    .replace(/[T:]/g, '')
    .replace(/(?<=\.\d{4})\d+/, '')
    .replace('Z', '+0000');

function localName(system: string, prefix: string): string {
  try {
    return system.startsWith(prefix) ? decodeURIComponent(system.slice(prefix.length)) : system;
  } catch {
    return system;
  }
}

function systemName(value: unknown): string {
  const system = typeof value === 'string' ? value : '';
  const known = [...CODING_SYSTEMS].findLast(([, uri]) => uri === system)?.[0];
  return known ?? text(localName(system, LOCAL_CODES).replace(V2_TABLE, 'HL7').replace('urn:oid:', ''));
}

/** Writes a CWE. */
export function concept(value: unknown): string {
  const { coding, text: original } = objectIn(value);
  const [first = {}, second = {}] = objectsIn(coding);
  const shown = first.display ?? original;
  const triplet = ({ code, system }: JsonObject, display: unknown): string[] => [
    text(code),
    text(display),
    systemName(system),
  ];
  return joined([
    ...triplet(first, shown),
    ...triplet(second, second.display),
    '',
    '',
    shown === original ? '' : text(original),
  ]);
}

/** The parts of an HD. */
export function authority(value: unknown): string[] {
  const system = typeof value === 'string' ? value : '';
  if (!system || system.startsWith(AUTHORITY)) return [text(localName(system, AUTHORITY))];
  return system.startsWith('urn:oid:') ? ['', text(system.slice(8)), 'ISO'] : ['', text(system), 'URI'];
}

export const typeOf = ({ type }: JsonObject): string => text(objectsIn(objectIn(type).coding)[0]?.code);

function unit({ system, code, unit: written }: JsonObject): string {
  return system === UCUM && code ? joined([text(code), text(written), 'UCUM']) : text(written ?? code);
}

/** Returns OBX-2, OBX-5 and OBX-6. */
export function value(holder: JsonObject): [type: string, value: string, unit: string] {
  const { valueQuantity, valueRange, valueRatio, valueCodeableConcept, valueDateTime, valuePeriod } = holder;
  // NM has no exponent.
  const amount = (quantity: unknown): string => {
    const written = text(objectIn(quantity).value);
    return /e/i.test(written)
      ? Number(written).toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 21 })
      : written;
  };
  if (isJsonObject(valueQuantity)) {
    const { comparator } = valueQuantity;
    return comparator
      ? ['SN', `${text(comparator)}^${amount(valueQuantity)}`, unit(valueQuantity)]
      : ['NM', amount(valueQuantity), unit(valueQuantity)];
  }
  if (isJsonObject(valueRange)) {
    const { low, high } = valueRange;
    const range = low && high ? `^${amount(low)}^-^${amount(high)}` : low ? `>=^${amount(low)}` : `<=^${amount(high)}`;
    return ['SN', range, unit(objectIn(low ?? high))];
  }
  if (isJsonObject(valueRatio)) {
    const [above = '', below = ''] = [valueRatio.numerator, valueRatio.denominator].map((one) => unit(objectIn(one)));
    const units = above === below ? above : `${above.split('^')[0]}/${below.split('^')[0]}`;
    const comparator = text(objectIn(valueRatio.numerator).comparator);
    return ['SN', `${comparator}^${amount(valueRatio.numerator)}^:^${amount(valueRatio.denominator)}`, units];
  }
  if (valueCodeableConcept) return ['CWE', concept(valueCodeableConcept), ''];
  if (valueDateTime) return ['TS', time(valueDateTime), ''];
  if (isJsonObject(valuePeriod)) return ['DR', `${time(valuePeriod.start)}^${time(valuePeriod.end)}`, ''];
  if (holder.valueTime) return ['TM', text(holder.valueTime).replaceAll(':', ''), ''];
  if (holder.valueInteger !== undefined) return ['NM', text(holder.valueInteger), ''];
  if (holder.valueBoolean !== undefined) return ['CWE', holder.valueBoolean ? 'Y^Yes^HL70136' : 'N^No^HL70136', ''];
  const written = text(holder.valueString);
  return [written && (written.length > 199 || written.includes('\\.br\\') ? 'FT' : 'ST'), written, ''];
}

export function attachment({ contentType, data, url }: JsonObject): [type: string, value: string, unit: string] {
  const [type = '', subtype = ''] = text(contentType).replace(/;.*/, '').split('/');
  const kind = { image: 'IM', text: 'TEXT', audio: 'AU' }[type] ?? 'AP';
  return data
    ? ['ED', `^${kind}^${subtype.toUpperCase()}^Base64^${text(data)}`, '']
    : ['RP', `${text(url)}^^${kind}^${subtype.toUpperCase()}`, ''];
}
