import { boxOf, type Language, type Word } from '../page.js';
import type { Raster } from '../raster.js';
import { type Reading, readLine, type Sheet } from './line-reader.js';
import { isNumeric, pointsAgree, spelledByInk } from './number-ink.js';
import type { Phrase } from './phrases.js';
import { markOf } from './spacing.js';
import { mayBeMisreadUnit, unitOf } from './unit-signs.js';

type Rereading = Pick<Reading, 'text' | 'confidence'>;

const WORDS_IN_LINE = 8;
/** At another width the model meets the same ink as a new picture. */
const SECOND_STRETCH = 1.1;
const THIRD_STRETCH = 0.9;
/** A page with more words in doubt goes to a person anyway. */
const MAX_THIRD_READINGS = 40;
/** The confidence of a number on which two models and the ink agree, whatever each model reported alone. */
const CONFIRMED = 0.95;
/** In most fonts l, I and 1 differ little or not at all, and O and 0 likewise. Each misreading here is no word. */
const LOOK_ALIKES: [RegExp, string][] = [
  [/(?<=^\W?(?:Hb)?A)[lIi](?=[cC]\W?$)/, '1'],
  [/(?<=^\W?B)[lI](?=2\b)/, '1'],
  [/(?<=^[A-Za-z]{0,2}-C)[1I]$/, 'l'],
  [/(?<=25[-(])0(?=H\b)/, 'O'],
  [/(?<=^D\.?)(?:0O?|O0)(?=\.?B\W*$)/, 'O'],
  [/(?<=^N)[?”“"*°](?=[.:]*$)/, 'º'],
  [/^\|$/, 'I'],
];

/** Corrects look-alike characters in a word of a name or label. */
function respelled(text: string): string {
  return LOOK_ALIKES.reduce((mended, [pattern, meant]) => mended.replace(pattern, meant), text);
}

/** The words of a line, with a number made whole if it was read in two, and ink kept where nothing was read. */
export function mended(line: Phrase[], readings: Reading[][]): Reading[] {
  const words: Reading[] = [];
  const read = line.flatMap((phrase, index) =>
    readings[index]?.length ? readings[index] : [{ ...phrase, text: '', confidence: 0 }],
  );
  for (const word of read) {
    const last = words.at(-1);
    if (last && (isOneNumber(last, word) || isTypedApart(last, word))) {
      const blobs = [...last.blobs, ...word.blobs];
      const confidence = Math.min(last.confidence, word.confidence);
      words.splice(-1, 1, { ...last, blobs, box: boxOf(blobs), text: last.text + word.text, confidence });
    } else words.push(word);
  }
  return words;
}

function gapBetween(left: Reading, right: Reading): number {
  return (right.box.x - left.box.x - left.box.width) / left.size;
}

/** A typewriter's narrow characters seem to have spaces beside them. */
function isTypedApart(left: Reading, right: Reading): boolean {
  const belong =
    right.text === ')' || left.text === '(' || (/^x?10\W\d+$/.test(left.text) && right.text.startsWith('/'));
  return belong && gapBetween(left, right) < 1;
}

/** Two short groups of digits close together are joined too: the ink then shows whether a point is missing. */
function isOneNumber(left: Reading, right: Reading): boolean {
  const gap = gapBetween(left, right);
  if (gap < -0.5 || !/^[<>(]?[\d.,-]*\d[.,]?$/.test(left.text) || !/^[.,]?\d[-\d.,)]*$|^[.,]$/.test(right.text))
    return false;
  if (/[.,]$/.test(left.text) || /^[.,]/.test(right.text)) return gap < (/^\d{4,}$/.test(right.text) ? 0.3 : 0.65);
  return gap < 0.25 || (gap < 0.7 && /^[<>]?\d{1,3}$/.test(left.text) && /^\d{1,2}$/.test(right.text));
}

/**
 * Has every word that may be a number or a unit read again by another model, and checks it against its ink. One that
 * is still in doubt is read a third time.
 */
export async function proofread(sheet: Sheet, readings: Reading[], language: Language): Promise<Word[]> {
  const { raster } = sheet;
  const suspects = readings.filter((word) => !markOf(word) && (mayHoldDigit(word) || mayBeMisreadUnit(raster, word)));
  const seconds = await readAgain(sheet, suspects, language === 'en' ? 'es' : 'en', SECOND_STRETCH);
  const verdict = (word: Reading, ...rounds: Map<Reading, Rereading>[]): Omit<Word, 'box'> => {
    const rereadings = rounds.flatMap((round) => round.get(word) ?? []);
    return judged(raster, word, rereadings);
  };
  const unsettled = suspects.filter((word) => {
    const { text, doubt } = verdict(word, seconds);
    return doubt !== undefined || mayBeMisreadUnit(raster, { ...word, text });
  });
  const thirds = await readAgain(sheet, unsettled.slice(0, MAX_THIRD_READINGS), language, THIRD_STRETCH);
  return readings
    .map((word) => ({ box: word.box, ...verdict(word, seconds, thirds) }))
    .filter(({ text }) => text !== '');
}

async function readAgain(
  sheet: Sheet,
  words: Reading[],
  language: Language,
  stretch: number,
): Promise<Map<Reading, Rereading>> {
  const bySize = words.toSorted((a, b) => Math.round(a.size / 6) - Math.round(b.size / 6));
  const found = new Map<Reading, Rereading>();
  for (let start = 0; start < bySize.length; start += WORDS_IN_LINE) {
    const line = bySize.slice(start, start + WORDS_IN_LINE);
    const again = await readLine(sheet, line, language, stretch);
    line.forEach((word, index) => {
      const parts = again[index] ?? [];
      const confidence = Math.min(1, ...parts.map((part) => part.confidence));
      found.set(word, { text: parts.map(({ text }) => text).join(''), confidence });
    });
  }
  return found;
}

function mayHoldDigit({ text, confidence }: Reading): boolean {
  return /\d|^[<>]?[lI|!\][OoSBZiT.,]{0,4}$/.test(text) || (text.length <= 4 && confidence < 0.6);
}

function judged(raster: Raster, word: Reading, again: Rereading[]): Omit<Word, 'box'> {
  const others = again.map(({ text }) => text);
  const unit = unitOf(raster, word, others);
  if (unit) return unit;
  const { confidence } = word;
  const text = respelled(word.text);
  if (again.length === 0) return { text, confidence };
  const number = judgedNumber(raster, word, others);
  if (number) return number;
  if (!/\d/.test(text)) return { text, confidence };
  const agreeing = again.filter((other) => numbersOf(respelled(other.text)) === numbersOf(text));
  const rival = again.find(
    (other) => !agreeing.includes(other) && (agreeing.length === 0 || !hasSameDigits(text, other.text)),
  );
  if (rival) return { text, confidence, doubt: dissent(rival.text) };
  const isValue = /^\W?\d/.test(text);
  if (isValue && !pointsAgree(raster, word, text))
    return { text, confidence, doubt: 'The ink has other points than were read.' };
  return { text, confidence: Math.max(confidence, ...agreeing.map((other) => other.confidence)) };
}

/** A number is sure if two readings fit its ink, and no reading of other digits fits it too. */
function judgedNumber(raster: Raster, word: Reading, others: string[]): Omit<Word, 'box'> | undefined {
  const { text, confidence } = word;
  const all = [text, ...others];
  const fitting = all.flatMap((each) => (isNumeric(each) ? (spelledByInk(raster, word, each) ?? []) : []));
  const best = fitting.find((each, index) => fitting.lastIndexOf(each) > index) ?? fitting[0];
  if (best === undefined) {
    return isNumeric(text) ? { text, confidence, doubt: 'The ink does not fit the characters read.' } : undefined;
  }
  // A flag such as H or L is no misread digit.
  if (/^[A-HJ-NP-RT-Z]$/.test(text)) return undefined;
  const rival = fitting.find((each) => each !== best);
  const votes = all.filter((each) => digitsOf(each) === digitsOf(best)).length;
  // Before three digits, a comma for a point is a thousandfold.
  const isSeparatorSure = !/[.,]\d{3}(?!\d)/.test(best) || all.some((each) => numbersOf(each) === numbersOf(best));
  if (rival === undefined && isSeparatorSure && votes > 1 && isNumeric(text))
    return { text: best, confidence: Math.max(confidence, CONFIRMED) };
  return { text: best, confidence, doubt: dissent(rival ?? all.find((each) => each !== best)) };
}

/** Whether two readings differ only where one has a letter, as 0 and O do. */
function hasSameDigits(one: string, other: string): boolean {
  return (
    one.length === other.length &&
    [...one].every((character, at) => character === other[at] || /\p{L}/u.test(character + other[at]))
  );
}

function dissent(other: string | undefined): string {
  return other ? `Another reading gives ${other}.` : 'Another reading finds nothing.';
}

function digitsOf(text: string): string {
  return text.replace(/\D/g, '');
}

function numbersOf(text: string): string {
  return text.match(/[<>]?\d+(?:[.,]\d+)*/g)?.join(' ') ?? '';
}
