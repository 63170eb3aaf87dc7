import { Decimal } from '../json/decimal.js';
import { parseFhirJson } from '../json/parse.js';
import type { Fault, Remedy } from './fault.js';
import { keepOriginalText, put } from './places.js';

// These remedies write what the sender wrote in the way that FHIR spells it.

const TRIMMED_TYPES = ['code', 'uri', 'url', 'canonical', 'date', 'dateTime', 'instant', 'time'];
const NUMBER_TYPES = ['decimal', 'integer', 'unsignedInt', 'positiveInt'];
const NUMBER = /^-?(0|[1-9]\d{0,30})(\.\d{1,30})?$/;
const MOMENT = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,100})?)? ?(?:(Z)|([+-]\d\d):?(\d\d)?)?$/i;

export const paddedValue: Remedy = ({ places, value }) => {
  const place = places.at(-1);
  if (!place || typeof value !== 'string' || !TRIMMED_TYPES.includes(place.element?.type ?? '')) return undefined;
  const trimmed = place.element?.type === 'code' ? value.trim().replace(/\s+/g, ' ') : value.trim();
  if (trimmed === value) return undefined;
  put(place, trimmed);
  return 'The extra spaces were left out.';
};

/** Converters from XML cannot tell a list of one item from the item. */
export const listOfOne: Remedy = ({ places, issue }) => {
  const place = places.at(-1);
  if (issue.code !== 'structure' || !place?.element || place.index !== undefined) return undefined;
  const { holder, key, element } = place;
  const misshapen = [key, `_${key}`].filter((name) => {
    const held = holder[name] ?? undefined;
    return element.isArray ? held !== undefined && !Array.isArray(held) : Array.isArray(held) && held.length === 1;
  });
  for (const name of misshapen) holder[name] = element.isArray ? [holder[name]] : (holder[name] as unknown[])[0];
  return misshapen.length > 0 ? 'It was taken as one item.' : undefined;
};

export const otherSpelling: Remedy = (fault) => {
  const place = fault.places.at(-1);
  const spelled = place?.element && spellingOf(fault, place.element.type);
  if (!place || spelled === undefined || spelled === fault.value) return undefined;
  put(place, spelled);
  return "It is stored in FHIR's spelling.";
};

function spellingOf({ value, places, conformance }: Fault, type: string): unknown {
  // JSON has already changed the digits of a greater number.
  if (Number.isSafeInteger(value) || value instanceof Decimal)
    return type === 'string' || type === 'code' ? String(value) : undefined;
  if (typeof value !== 'string') return undefined;
  if (NUMBER_TYPES.includes(type)) return NUMBER.test(value) ? parseFhirJson(value) : undefined;
  switch (type) {
    case 'boolean':
      return /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : undefined;
    case 'dateTime':
    case 'instant': {
      const [, day, time, seconds = ':00', utc, hours, minutes = '00'] = MOMENT.exec(value) ?? [];
      return (utc ?? hours) && `${day}T${time}${seconds}${utc ? 'Z' : `${hours}:${minutes}`}`;
    }
    case 'time':
      return /^\d\d:\d\d$/.test(value) ? `${value}:00` : undefined;
    case 'url':
      return value.replaceAll(' ', '%20');
    case 'base64Binary':
      return /[^A-Za-z\d+/]/.test(value) || value.length % 4 < 2
        ? undefined
        : value + '='.repeat(4 - (value.length % 4));
    case 'code': {
      const valueSet = places.at(-1)?.element?.valueSet;
      const expansion = valueSet ? conformance.expand(valueSet) : undefined;
      const codes = [...(expansion?.values() ?? [])].flatMap((some) => [...some]);
      const [code, another] = codes.filter((one) => one.toLowerCase() === value.toLowerCase());
      return another ? undefined : code;
    }
    case 'CodeableConcept':
      return { text: value };
    default:
      return undefined;
  }
}

/** An identifier keeps a system of its own, as without one it could be taken for another system's. */
export const spacedSystem: Remedy = ({ places, value }) => {
  const place = places.at(-1);
  if (places.at(-2)?.element?.type !== 'Identifier' || place?.key !== 'system') return undefined;
  if (typeof value !== 'string' || !value.includes(' ')) return undefined;
  put(place, value.replaceAll(' ', '%20'));
  return 'Its spaces are stored as %20.';
};

/** The day is certain even if the zone is not. A birth date in UTC may be a local midnight of the next day. */
export const dayOfMoment: Remedy = ({ places, value }) => {
  const place = places.at(-1);
  const [, day, , , utc, hours] = MOMENT.exec(typeof value === 'string' ? value : '') ?? [];
  if (!place || !day) return undefined;
  const type = place.element?.type;
  const isDay = type === 'date' ? place.key !== 'birthDate' || !utc : type === 'dateTime' && !(utc ?? hours);
  if (!isDay) return undefined;
  keepOriginalText(place);
  put(place, day);
  return 'Its day is stored, and the time as its original text.';
};
