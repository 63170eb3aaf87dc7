import { Invalid } from '#platform';
import { clip } from '#text';

/** Decoded names and values, in the order sent. */
export type Query = [name: string, value: string][];

const MAX_PARAMETERS = 100;

export function parseQuery(text: string): Query {
  const query = [...new URLSearchParams(text)];
  if (query.length > MAX_PARAMETERS) throw new Invalid(`A request has at most ${MAX_PARAMETERS} parameters.`);
  for (const [name, value] of query) if (value.includes('\0')) throw badParameter(name, 'must not contain NUL');
  return query;
}

export function formatQuery(query: Query): string {
  return new URLSearchParams(query).toString();
}

/** The value of a parameter that may be given once. */
export function only(query: Query, name: string): string | undefined {
  const [first, second] = query.filter(([given, value]) => given === name && value !== '');
  if (second) throw badParameter(name, 'may be given only once');
  return first?.[1];
}

export function wholeNumber(query: Query, name: string, least: number, most: number): number | undefined {
  const value = only(query, name);
  if (value === undefined) return undefined;
  if (!/^\d{1,15}$/.test(value) || Number(value) < least || Number(value) > most) {
    throw badParameter(name, `must be a whole number from ${least} to ${most}`);
  }
  return Number(value);
}

/** The values of a parameter that may be repeated, or list several values with commas. */
export const listIn = (query: Query, name: string): string[] =>
  query.flatMap(([given, value]) => (given === name ? value.split(',') : []));

export const withoutParameter = (query: Query, name: string): Query => query.filter(([given]) => given !== name);

export const badCursor = (): Invalid => badParameter('_cursor', 'must come unchanged from a next link');

export function badParameter(name: string, message: string): Invalid {
  return Invalid.field(clip(name, 200), message);
}

/** The only error that `Prefer: handling=lenient` ignores. */
export class UnknownParameter extends Invalid {
  constructor(name: string, message: string) {
    super([{ field: clip(name, 200), message, code: 'not-supported' }]);
  }
}

/** Returns the known parameters of a request that is not a search. Others are errors unless `isLenient`. */
export function requireKnown(query: Query, known: string[], isLenient: boolean): Query {
  const [unknown] = query.find(([name]) => !known.includes(name)) ?? [];
  if (unknown !== undefined && !isLenient)
    throw new UnknownParameter(unknown, `is not known here (known: ${known.join(', ')})`);
  return query.filter(([name]) => known.includes(name));
}

/** Splits at each separator that has no backslash before it, and leaves the escapes in. */
export function splitUnescaped(text: string, separator: ',' | '|'): string[] {
  const parts: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === separator) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...parts, text.slice(start)];
}

export const unescaped = (text: string): string => text.replace(/\\([\\,|$])/g, '$1');
/** Escapes a text for use as one value of a search parameter. */
export const escaped = (text: string): string => text.replace(/[\\,|$]/g, '\\$&');
