import type { LabResult } from '../extraction.js';
import { type DecimalMark, isAmbiguous, NUMBER, spell } from './numbers.js';
import { NO_VALUE, plain, WORD_VALUE } from '../text/vocabulary.js';

export type Value = Pick<LabResult, 'value' | 'value_text'>;

export interface Range {
  low: string | null;
  high: string | null;
}

export type Shape = 'number' | 'bound' | 'interval' | 'word';

const COMPARATORS: [RegExp, string][] = [
  [/^(?:<\s?=|=<|≤|<\s?(?:or|o|\/)\s?=|up\s?to|hasta|menor o igual (?:a|que)|enintään)\s?/i, '<='],
  [/^(?:>\s?=|=>|≥|>\s?(?:or|o|\/)\s?=|at least|mayor o igual (?:a|que)|vähintään)\s?/i, '>='],
  [/^(?:<|less than|below|under|(?:menor|menos|inferior)(?: de| a| que)?|alle)\s?/i, '<'],
  [/^(?:>|(?:more|greater) than|above|over|(?:mayor|m[aá]s|superior)(?: de| a| que)?|yli)\s?/i, '>'],
];
const SINGLE = new RegExp(`^${NUMBER}$`);
const INTERVAL = new RegExp(`^(${NUMBER}) ?(?:[-–—−~]{1,2}|to|a|\\.\\.) ?(${NUMBER})$`, 'i');
const TITRE = /^1 ?[:/] ?(\d{1,5})$/;
const GRADE = /^(?:[1-4]\+|\+{1,4}|\+\/?-|±|\((?:\+{1,4}|-)\))$/;

/** What a text looks like, if it can be a value or a range at all. */
export function shapeOf(text: string): Shape | undefined {
  if (GRADE.test(text)) return 'word';
  if (!/\d/.test(text))
    return /^\p{L}[^*!↑↓]*[\p{L}.)]$/u.test(text) && WORD_VALUE.test(plain(text)) ? 'word' : undefined;
  const [comparator, rest] = splitComparator(text);
  if (TITRE.test(rest) || (SINGLE.test(rest) && spell(rest, '.'))) return comparator ? 'bound' : 'number';
  return (intervalOf(text, '.') ?? intervalOf(text, ',')) ? 'interval' : undefined;
}

export function valueOf(text: string, mark: DecimalMark): Value {
  const [comparator, rest] = splitComparator(text);
  const number = SINGLE.test(rest) ? spell(rest, mark) : undefined;
  if (number && !comparator) return { value: Number(number) + 0, value_text: number };
  const amount = number ?? (TITRE.test(rest) ? rest.replace(TITRE, '1:$1') : undefined);
  const spelled = amount ? comparator + amount : (intervalOf(text, mark)?.join('-') ?? text);
  return { value: spelled, value_text: spelled };
}

export function rangeOf(printed: string, mark: DecimalMark): Range {
  const text = unbracketed(printed);
  const [low, high] = intervalOf(text, mark) ?? [];
  if (low && high) return { low, high };
  const [comparator, rest] = splitComparator(text);
  const bound = (comparator && SINGLE.test(rest) ? spell(rest, mark) : undefined) ?? null;
  return comparator.startsWith('<') ? { low: null, high: bound } : { low: bound, high: null };
}

export function unbracketed(text: string): string {
  return text.replace(/^[([]\s?|\s?[)\]]?[,;]?$/g, '');
}

/** Parses a value that a reviewer typed. A point is decimal; the ambiguous `1,234` and mistyped numbers are refused. */
export function readValue(typed: string): Value | undefined {
  const text = typed.trim().replace(/\s+/g, ' ');
  if (NO_VALUE.test(plain(text)) || (text.includes(',') && isAmbiguous(text))) return undefined;
  // 4..6, O.5 and e139 are slips of the finger, not a range or words.
  if (/\.\.|^(?:[OolI]|\p{Ll}{1,2} ?)[\d.,]*\d$/u.test(text)) return undefined;
  if (shapeOf(text)) return valueOf(text, '.');
  return /^\p{L}/u.test(text) ? { value: text, value_text: text } : undefined;
}

/** The bounds of one range as a reviewer types it, with or without its unit. */
export function readRange(typed: string): Range {
  const text = unbracketed(typed.trim().replace(/\s+/g, ' ')).replace(/(?<=\d) ?(?:%|[\p{L}µ]+(?:\/\S+)?)$/u, '');
  const mark = /\d,(?:\d{1,2}|\d{4,})(?![\d,])|\b0,/.test(text) ? ',' : '.';
  return rangeOf(text, mark);
}

function splitComparator(text: string): [comparator: string, rest: string] {
  if (/^\d/.test(text)) return ['', text];
  const found = COMPARATORS.find(([pattern]) => pattern.test(text));
  return found ? [found[1], text.replace(found[0], '')] : ['', text];
}

function intervalOf(text: string, mark: DecimalMark): [string, string] | undefined {
  const [low, high] = (INTERVAL.exec(text)?.slice(1) ?? []).map((printed) => spell(printed, mark));
  return low && high && Number(low) <= Number(high) ? [low, high] : undefined;
}
