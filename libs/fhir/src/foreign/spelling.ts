import { Decimal } from '../json/decimal.js';
import { parseFhirJson } from '../json/parse.js';
import type { ValidationError, Repair } from './validation-error.js';
import { keepOriginalText, put } from './path-steps.js';

// These repairs keep the sender's value and write it in FHIR's format.

const TRIMMED_TYPES = ['code', 'uri', 'url', 'canonical', 'date', 'dateTime', 'instant', 'time'];
const NUMBER_TYPES = ['decimal', 'integer', 'unsignedInt', 'positiveInt'];
const NUMBER = /^-?(0|[1-9]\d{0,30})(\.\d{1,30})?$/;
const MOMENT = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,100})?)? ?(?:(Z)|([+-]\d\d):?(\d\d)?)?$/i;

export const paddedValue: Repair = ({ steps, value }) => {
  const step = steps.at(-1);
  if (!step || typeof value !== 'string' || !TRIMMED_TYPES.includes(step.element?.type ?? '')) return undefined;
  const trimmed = step.element?.type === 'code' ? value.trim().replace(/\s+/g, ' ') : value.trim();
  if (trimmed === value) return undefined;
  put(step, trimmed);
  return 'The extra spaces were left out.';
};

/** Converters from XML cannot tell a list of one item from the item. */
export const listOfOne: Repair = ({ steps, issue }) => {
  const step = steps.at(-1);
  if (issue.code !== 'structure' || !step?.element || step.index !== undefined) return undefined;
  const { holder, key, element } = step;
  const invalidShape = [key, `_${key}`].filter((name) => {
    const held = holder[name] ?? undefined;
    return element.isArray ? held !== undefined && !Array.isArray(held) : Array.isArray(held) && held.length === 1;
  });
  for (const name of invalidShape) holder[name] = element.isArray ? [holder[name]] : (holder[name] as unknown[])[0];
  return invalidShape.length > 0 ? 'It was taken as one item.' : undefined;
};

export const otherSpelling: Repair = (error) => {
  const step = error.steps.at(-1);
  const spelled = step?.element && spellingOf(error, step.element.type);
  if (!step || spelled === undefined || spelled === error.value) return undefined;
  put(step, spelled);
  return "It is stored in FHIR's spelling.";
};

function spellingOf({ value, steps, conformance }: ValidationError, type: string): unknown {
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
      const valueSet = steps.at(-1)?.element?.valueSet;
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

/** An identifier must keep its system, or it could be mistaken for another system's. */
export const spacedSystem: Repair = ({ steps, value }) => {
  const step = steps.at(-1);
  if (steps.at(-2)?.element?.type !== 'Identifier' || step?.key !== 'system') return undefined;
  if (typeof value !== 'string' || !value.includes(' ')) return undefined;
  put(step, value.replaceAll(' ', '%20'));
  return 'Its spaces are stored as %20.';
};

/** The day is certain even if the zone is not. A birth date in UTC may be a local midnight of the next day. */
export const dayOfMoment: Repair = ({ steps, value }) => {
  const step = steps.at(-1);
  const [, day, , , utc, hours] = MOMENT.exec(typeof value === 'string' ? value : '') ?? [];
  if (!step || !day) return undefined;
  const type = step.element?.type;
  const isDay = type === 'date' ? step.key !== 'birthDate' || !utc : type === 'dateTime' && !(utc ?? hours);
  if (!isDay) return undefined;
  keepOriginalText(step);
  put(step, day);
  return 'Its day is stored, and the time as its original text.';
};
