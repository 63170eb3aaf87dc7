import { IANAZone } from 'luxon';
import { isJsonObject, type JsonObject, objectsIn, parseFhirJson, stringifyFhirJson } from '#fhir';
import { Choice, type RawBody, Text } from '#http';
import { charsetNamed, type FormatName } from '#mapper';
import { Invalid } from '#platform';
import { decodeText } from '#text';
import type { ConversionInput } from '../converter/converter.service.js';

export const ZONE = {
  test: (zone: string) => IANAZone.isValidZone(zone),
  rule: 'must be an IANA zone, such as Europe/Helsinki',
};
export const CHARSET = {
  test: (name: string) => !!charsetNamed(name),
  rule: 'must be a charset, such as windows-1252',
};

const FORMATS = new Map<string, FormatName>(
  Object.entries({ hl7v2: 'hl7v2', ccda: 'ccda', json: 'json', fhir: 'json' } as const),
);

export class ConvertQuery {
  @Text({
    optional: true,
    max: 200,
    description: 'Without it, a built-in one is chosen from the data.',
    example: 'ADT_A01',
  })
  template?: string;

  @Choice(['true', 'false'], { optional: true, description: 'Store the result, and answer with what was stored.' })
  store?: string;

  @Text({
    optional: true,
    max: 100,
    shape: ZONE,
    description: 'Of times that name no zone.',
    example: 'Europe/Helsinki',
  })
  time_zone?: string;

  @Text({ optional: true, max: 200, description: 'Of identifiers that name no assigning authority.', example: 'EHR' })
  authority?: string;
}

/** The body is the data itself, `{template, data}`, or Parameters with `inputData`. */
export function conversionInputOf(
  { bytes, charset }: RawBody,
  { template, time_zone: zone, authority }: ConvertQuery,
): ConversionInput {
  const envelope = envelopeIn(bytes, charset);
  if (!envelope) return { data: bytes, charset, template, zone, authority };
  const { data, format, template: named = template } = envelope;
  if (named !== undefined && typeof named !== 'string') throw new Invalid("The template's name must be a string.");
  const known = typeof format === 'string' ? FORMATS.get(format.toLowerCase()) : undefined;
  if (format !== undefined && !known) throw new Invalid('inputDataType must be Hl7v2, Ccda, Json or Fhir.');
  const text = typeof data === 'string' ? data : stringifyFhirJson(data ?? '');
  return { data: Buffer.from(text), charset: 'utf-8', format: known, template: named, zone, authority };
}

function envelopeIn(
  bytes: Buffer,
  label?: string,
): Partial<Record<'data' | 'template' | 'format', unknown>> | undefined {
  if (!/^[^\w<]*\{/.test(bytes.toString('latin1', 0, 100))) return undefined;
  const text = decodeText(bytes, {
    charset: label && (charsetNamed(label) ?? label),
    refusal: (problem) => new Invalid(`The body ${problem} Or name its real charset in Content-Type.`),
  });
  const body = /"(data|inputData)"/.test(text) ? objectIn(text) : undefined;
  if (!body) return undefined;
  if ('data' in body && Object.keys(body).every((key) => key === 'data' || key === 'template')) return body;
  const parts = body.resourceType === 'Parameters' ? objectsIn(body.parameter) : [];
  const valueOf = (wanted: string): unknown => {
    const part = parts.find(({ name }) => name === wanted);
    return part?.valueString ?? part?.valueCode ?? part?.resource;
  };
  const data = valueOf('inputData');
  return data === undefined ? undefined : { data, template: valueOf('rootTemplate'), format: valueOf('inputDataType') };
}

/** JSON that cannot be read is left for the converter to refuse. */
function objectIn(text: string): JsonObject | undefined {
  try {
    const value = parseFhirJson(text);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
