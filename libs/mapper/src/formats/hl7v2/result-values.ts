import { type Decimal, type JsonObject, UCUM } from '#fhir';
import { conversion, ConversionError } from '../../engine/conversion.js';
import { decimalIn } from '../../engine/values.js';
import { conceptIn, dateTimeIn, periodOf } from './datatypes.js';
import type { Field } from './field.js';
import type { Result } from './groups.js';
import type { Segment } from './segment.js';

/** R4's Observation has no attachment, so this is R5's, as HL7's guide does it. */
export const ATTACHMENT_EXTENSION = 'http://hl7.org/fhir/5.0/StructureDefinition/extension-Observation.value';

const TEXT_TYPES = ['ST', 'TX', 'FT'];
const MEDIA_TYPES: Record<string, string> = {
  PDF: 'application/pdf',
  RTF: 'application/rtf',
  XML: 'application/xml',
  HTML: 'text/html',
  PLAIN: 'text/plain',
  JPEG: 'image/jpeg',
  JPG: 'image/jpeg',
  PNG: 'image/png',
  GIF: 'image/gif',
  TIFF: 'image/tiff',
};
const NUMBER = String.raw`([+-]?(?:\d+\.?\d*|\.\d+))`;
const BETWEEN = new RegExp(String.raw`^${NUMBER}\s*(?:-|–|to)\s*${NUMBER}$`);
const BOUND = new RegExp(String.raw`^([<>]=?)\s*${NUMBER}$`);

type Amount = number | Decimal;

/** A unit is coded only if the sender says that it is UCUM: `G/L` is valid there, and means gauss per litre. */
export function quantityOf(value: Amount, unit: Field | undefined, comparator?: string): JsonObject {
  const first = [1, 4].find((number) => unit?.text(number + 2)?.toUpperCase() === 'UCUM');
  const code = first ? unit?.text(first)?.replace(/\s+/g, '') : undefined;
  return { value, comparator, unit: unitIn(unit), system: code ? UCUM : undefined, code };
}

/** An unescaped 10^9/L or kg/m^2 arrives as two components. */
function unitIn(unit: Field | undefined): string | undefined {
  const first = unit?.text(1);
  const second = unit?.text(2) ?? '';
  const isPower = /(10|m)$/i.test(first ?? '') && /^-?\d{1,2}( ?\/.*)?$/.test(second);
  return isPower ? `${first}^${second}` : (first ?? unit?.text(2));
}

/** A string has no place of its own for a unit, and a number means nothing without it. */
function withUnit(text: string, unit: Field | undefined): JsonObject {
  return {
    valueString: unit && /^[^\n]*\d[^\n]*$/.test(text.slice(0, 200)) ? `${text} ${unitIn(unit) ?? ''}`.trim() : text,
  };
}

/** The elements of an Observation that hold what one or, for a text of several lines, more OBX say. */
export function valueOf(segments: Segment[]): JsonObject {
  const [first] = segments;
  const type = first?.field(2)?.text()?.toUpperCase() ?? 'ST';
  if (TEXT_TYPES.includes(type))
    return withUnit(
      segments
        .map((one) => one.field(5)?.Lines ?? '')
        .join('\n')
        .trim(),
      first?.field(6),
    );
  const repeats = first?.field(5)?.Repeats ?? [];
  if (!first || repeats.length === 0) return {};
  if (type === 'ED' || type === 'RP')
    return {
      extension: filesIn(segments, type).map((valueAttachment) => ({ url: ATTACHMENT_EXTENSION, valueAttachment })),
    };
  const values = repeats.map((field) => typedValue(field, type, first.field(6)) ?? asText(field, type, first.field(6)));
  const code = first.field(3);
  return values.length > 1 && code
    ? { component: values.map((value) => ({ code: conceptIn(code), ...value })) }
    : (values[0] ?? {});
}

function typedValue(field: Field, type: string, unit: Field | undefined): JsonObject | undefined {
  switch (type) {
    case 'NM': {
      const [, comparator, text = field.Value.trim()] = BOUND.exec(field.Value.trim()) ?? [];
      const amount = decimalIn(text);
      return amount === undefined ? undefined : { valueQuantity: quantityOf(amount, unit, comparator) };
    }
    case 'SN':
      return structuredNumber(field, unit);
    case 'NR':
      return rangeOf(decimalIn(field.text(1) ?? ''), decimalIn(field.text(2) ?? ''), unit);
    case 'CE':
    case 'CWE':
    case 'CNE':
    case 'CF':
    case 'IS':
    case 'ID':
      return { valueCodeableConcept: conceptIn(field) };
    case 'DT':
    case 'DTM':
    case 'TS': {
      const valueDateTime = dateTimeIn(field);
      return valueDateTime ? { valueDateTime } : undefined;
    }
    case 'DR':
      return { valuePeriod: periodOf(field.part(1), field.part(2)) };
    case 'TM': {
      const [, hour, minute = '00', second = '00'] = /^([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?$/.exec(field.Value) ?? [];
      return hour ? { valueTime: `${hour}:${minute}:${second}` } : undefined;
    }
    default:
      return undefined;
  }
}

function asText(field: Field, type: string, unit: Field | undefined): JsonObject {
  conversion().warn(`An OBX-5 could not be read as ${type.slice(0, 10)}, and was kept as text.`);
  return withUnit(field.Value, unit);
}

function structuredNumber(field: Field, unit: Field | undefined): JsonObject {
  const [given = '', first = '', separator = '', second = ''] = [1, 2, 3, 4].map((number) => field.text(number));
  const comparator = given === '=' ? '' : given;
  const one = decimalIn(first);
  const other = decimalIn(second);
  if (one !== undefined && !separator && !second && /^([<>]=?)?$/.test(comparator))
    return { valueQuantity: quantityOf(one, unit, comparator) };
  if (one !== undefined && other !== undefined && !comparator && (separator === ':' || separator === '/'))
    return { valueRatio: { numerator: quantityOf(one, unit), denominator: quantityOf(other, unit) } };
  const isRange = separator === '-' && !comparator && one !== undefined && other !== undefined;
  const range = isRange ? rangeOf(one, other, unit) : undefined;
  return range ?? withUnit(comparator + first + separator + second, unit);
}

function rangeOf(low: Amount | undefined, high: Amount | undefined, unit: Field | undefined): JsonObject | undefined {
  if ((low ?? high) === undefined || Number(low) > Number(high)) return undefined;
  const [from, to] = [low, high].map((amount) => (amount === undefined ? undefined : quantityOf(amount, unit)));
  return { valueRange: { low: from, high: to } };
}

/** Reads OBX-7. Its text is always kept, as a bound in R4 cannot say "less than". */
export function referenceRangeIn(segment: Segment): JsonObject | undefined {
  const text = segment.field(7)?.Value.trim();
  if (!text) return undefined;
  const [, from = '', to = ''] = text.length < 100 ? (BETWEEN.exec(text) ?? []) : [];
  const [, comparator = '', bound = ''] = BOUND.exec(text) ?? [];
  const [low, high] = [comparator.startsWith('>') ? bound : from, comparator.startsWith('<') ? bound : to].map(
    decimalIn,
  );
  return { ...(rangeOf(low, high, segment.field(6))?.valueRange as JsonObject | undefined), text };
}

/** A document's OBX and their notes. All that is not an attachment makes one plain text. */
export function attachmentsIn(results: Result[]): JsonObject[] {
  const attachments: JsonObject[] = [];
  const texts: string[] = [];
  for (const { OBX, lines, NTE } of results) {
    const type = OBX.field(2)?.text()?.toUpperCase();
    if (type === 'ED' || type === 'RP') attachments.push(...filesIn(lines, type));
    else texts.push(...lines.map((line) => [line.field(5)?.Lines ?? '', unitIn(line.field(6)) ?? []].flat().join(' ')));
    texts.push(...NTE.map((note) => note.field(3)?.Lines ?? ''));
  }
  const text = texts.join('\n').trim();
  const plain = { contentType: 'text/plain; charset=utf-8', data: Buffer.from(text).toString('base64') };
  return text ? [plain, ...attachments] : attachments;
}

/** The files of one OBX, or the one file whose further pieces are in the OBX after it. */
function filesIn([first, ...rest]: Segment[], type: string): JsonObject[] {
  const further = rest.map((one) => one.field(5)?.text(5) ?? '').join('');
  return (first?.field(5)?.Repeats ?? []).map((field) => attachmentIn(field, type, further));
}

/** An ED holds the data, and an RP points at it. */
function attachmentIn(field: Field, type: string, further: string): JsonObject {
  const subtype = field.text(type === 'ED' ? 3 : 4) ?? '';
  const given = /^[\w.+-]+\/[\w.+-]+$/.test(subtype) ? subtype.toLowerCase() : undefined;
  const contentType =
    given ?? (Object.hasOwn(MEDIA_TYPES, subtype.toUpperCase()) ? MEDIA_TYPES[subtype.toUpperCase()] : undefined);
  if (type === 'RP') return { contentType, url: field.text(1)?.replace(/\s/g, encodeURIComponent) };
  const encoding = field.text(4)?.toUpperCase();
  const text = (field.text(5) ?? '') + further;
  const packed = text.replace(/\s/g, '');
  const isValid = encoding === 'HEX' ? !/[^\da-f]/i.test(packed) && packed.length % 2 === 0 : !/[^\w+/=-]/.test(packed);
  if (encoding !== 'A' && !isValid)
    throw new ConversionError('input', `${field.place}.5 is not valid ${encoding === 'HEX' ? 'Hex' : 'Base64'}.`);
  // Decoding stops at padding, which each piece may have.
  const decoded = (piece: string): Buffer => Buffer.from(piece, encoding === 'HEX' ? 'hex' : 'base64');
  const bytes = encoding === 'A' ? Buffer.from(text) : Buffer.concat(packed.split(/=+/).map(decoded));
  return { contentType: contentType ?? 'application/octet-stream', data: bytes.toString('base64') };
}
