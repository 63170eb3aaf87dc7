import type { JsonObject } from '../resource.js';
import { Decimal } from './decimal.js';
import { errorAt, JSON_NUMBER, throwFirstError } from './syntax-error.js';

const MAX_DEPTH = 100;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COLON = 0x3a;
const MINUS = 0x2d;
const NUMBER_CHARACTERS = /[-+.\deE]+/y;

/** Decimals pass through `JSON.parse` under the one key that input may not have, so input cannot imitate one. */
const MARKER = '__proto__';

export function parseFhirJson(source: string): unknown {
  const { marked, keys, decimals } = scan(source);
  const root: unknown[] = [];
  try {
    root.push(JSON.parse(marked));
  } catch {
    throwFirstError(source);
  }
  // A duplicate key, or a `__proto__` of the input's own, leaves fewer keys than the text has.
  if (restore(root, decimals) !== keys) throwFirstError(source);
  return root[0];
}

/** Checks the depth, counts the keys, and marks the numbers whose text would be lost. */
function scan(text: string): { marked: string; keys: number; decimals: Decimal[] } {
  const parts: string[] = [];
  const decimals: Decimal[] = [];
  let copied = 0;
  let keys = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code <= 0x20) continue;
    if (code === QUOTE) at = closingQuote(text, at);
    else if (code === COLON) keys++;
    else if (code === 0x7b || code === 0x5b) {
      if (++depth > MAX_DEPTH) throw errorAt(text, at, `JSON nested deeper than ${MAX_DEPTH} levels`);
    } else if (code === 0x7d || code === 0x5d) {
      if (--depth < 0) break;
    } else if (code === MINUS || (code >= 0x30 && code <= 0x39)) {
      NUMBER_CHARACTERS.lastIndex = at;
      NUMBER_CHARACTERS.test(text);
      const end = NUMBER_CHARACTERS.lastIndex;
      const number = text.slice(at, end);
      if (String(Number(number)) !== number && JSON_NUMBER.test(number)) {
        if (decimals.at(-1)?.text !== number) decimals.push(new Decimal(number));
        parts.push(text.slice(copied, at), `{"${MARKER}":${decimals.length - 1}}`);
        copied = end;
      }
      at = end - 1;
    }
  }
  return { marked: parts.join('') + text.slice(copied), keys, decimals };
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

/** Turns markers into Decimals, and counts the keys of everything else. */
function restore(container: object, decimals: Decimal[]): number {
  let keys = 0;
  if (Array.isArray(container)) {
    for (let index = 0; index < container.length; index++) {
      const item: unknown = container[index];
      if (typeof item !== 'object' || item === null) continue;
      if (Object.hasOwn(item, MARKER)) container[index] = decimals[indexIn(item)];
      else keys += restore(item, decimals);
    }
    return keys;
  }
  const object = container as JsonObject;
  for (const key in object) {
    keys++;
    const item = object[key];
    if (typeof item !== 'object' || item === null) continue;
    if (Object.hasOwn(item, MARKER)) object[key] = decimals[indexIn(item)];
    else keys += restore(item, decimals);
  }
  return keys;
}

function indexIn(marker: object): number {
  const index = (marker as JsonObject)[MARKER];
  return typeof index === 'number' ? index : -1;
}
