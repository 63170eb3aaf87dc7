// Patterns for long values search for one bad spot: a repeated group would overflow the regex engine's stack.
import { Decimal } from '../json/decimal.js';
import { isJsonObject } from '../json/values.js';
import { type IssueList, quote } from './issue-list.js';
import { narrativeProblem } from './narrative.js';

const MAX_STRING = 1024 * 1024;
const MAX_INTEGER = 2 ** 31 - 1;
const DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const YEAR = '(?!0000)\\d{4}';
const MONTH = '-(?:0[1-9]|1[0-2])';
const DAY = '-(?:0[1-9]|[12]\\d|3[01])';
const TIME = '(?:[01]\\d|2[0-3]):[0-5]\\d:(?:[0-5]\\d|60)(?:\\.\\d{1,100})?';
const ZONE = '(?:Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))';

type Test = (text: string) => boolean;

function matching(source: string): Test {
  const pattern = new RegExp(`^${source}$`);
  return (text) => pattern.test(text);
}

function calendar(source: string): Test {
  const matches = matching(source);
  return (text) => matches(text) && (text.length < 10 || dayExists(text));
}

function dayExists(date: string): boolean {
  const day = Number(date.slice(8, 10));
  if (day <= 28) return true;
  const year = Number(date.slice(0, 4));
  const month = Number(date.slice(5, 7));
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return day <= (month === 2 && isLeap ? 29 : (DAYS[month - 1] ?? 0));
}

function isBase64(text: string): boolean {
  if (/[^A-Za-z0-9+/= \t\r\n]/.test(text)) return false;
  let length = text.length;
  if (/\s/.test(text)) for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) <= 0x20) length--;
  const padding = text.indexOf('=');
  return length > 0 && length % 4 === 0 && (padding === -1 || /^=(?:\s*=)?$/.test(text.slice(padding).trimEnd()));
}

const isUuid = matching('urn:uuid:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}');
const isOid: Test = (text) => /^urn:oid:[0-2]\./.test(text) && !/[^\d.]|\.\.|\.$|\.0\d/.test(text.slice(8));
const URI: [Test, string] = [(text) => !/[ \t\r\n]/.test(text), 'a URI without spaces'];

/** Each textual type's test, and what would be right. */
const FORMATS = new Map<string, [Test, string]>([
  ['code', [(text) => !/^[ \t\r\n]|[ \t\r\n](?:[ \t\r\n]|$)/.test(text), 'no leading, trailing or double spaces']],
  ['id', [matching('[A-Za-z0-9.-]{1,64}'), '1 to 64 letters, digits, hyphens and dots']],
  ['uri', URI],
  ['url', URI],
  ['canonical', URI],
  ['oid', [isOid, 'a form such as urn:oid:1.2.3']],
  ['uuid', [isUuid, 'urn:uuid: and a lower-case UUID']],
  ['base64Binary', [isBase64, 'padded base64']],
  ['date', [calendar(`${YEAR}(?:${MONTH}(?:${DAY})?)?`), 'a real date as YYYY, YYYY-MM or YYYY-MM-DD']],
  [
    'dateTime',
    [
      calendar(`${YEAR}(?:${MONTH}(?:${DAY}(?:T${TIME}${ZONE})?)?)?`),
      'a real date as YYYY, YYYY-MM, YYYY-MM-DD or YYYY-MM-DDThh:mm:ss with a time zone',
    ],
  ],
  ['instant', [calendar(`${YEAR}${MONTH}${DAY}T${TIME}${ZONE}`), 'a real YYYY-MM-DDThh:mm:ss with a time zone']],
  ['time', [matching(TIME), 'hh:mm:ss']],
]);

const LEAST = new Map([
  ['integer', -MAX_INTEGER - 1],
  ['unsignedInt', 0],
  ['positiveInt', 1],
]);

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return 'null';
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Decimal) return 'a number';
  return isJsonObject(value) ? 'an object' : `a ${typeof value}`;
}

/** Reports any error in the value, and returns whether it is valid. */
export function checkPrimitive(value: unknown, type: string, issues: IssueList): boolean {
  const least = LEAST.get(type);
  const isNumeric = type === 'decimal' || least !== undefined;
  let problem: string | undefined;
  if (isNumeric && (typeof value === 'number' || value instanceof Decimal)) problem = numberProblem(value, type, least);
  else if (!isNumeric && type !== 'boolean' && typeof value === 'string') problem = textProblem(value, type);
  else if (type !== 'boolean' || typeof value !== 'boolean') {
    const expected = isNumeric ? 'a number' : type === 'boolean' ? 'true or false' : 'a string';
    issues.invalidShape(`Expected ${expected} for this ${type}, but found ${kindOf(value)}`);
    return false;
  }
  if (problem) issues.error('value', problem);
  return !problem;
}

function numberProblem(value: number | Decimal, type: string, least: number | undefined): string | undefined {
  if (least === undefined) return undefined;
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= MAX_INTEGER) return undefined;
  return `${quote(String(value))} is not a valid ${type}: use a whole number from ${least} to ${MAX_INTEGER}`;
}

function textProblem(text: string, type: string): string | undefined {
  if (text === '') return 'A string cannot be empty: leave the element out';
  if (text.includes('\0')) return 'Text cannot hold the NUL character: remove it';
  if (!text.isWellFormed()) return 'Text cannot hold half of a surrogate pair: use whole Unicode characters';
  if (type === 'xhtml') return narrativeProblem(text);
  if (text.length > MAX_STRING && ['string', 'markdown', 'code'].includes(type)) {
    return `A ${type} may have at most ${MAX_STRING} characters, but this has ${text.length}`;
  }
  const format = FORMATS.get(type);
  return !format || format[0](text) ? undefined : `${quote(text)} is not a valid ${type}: use ${format[1]}`;
}
