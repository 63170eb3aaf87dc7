import { checkText } from '#http';
import { isDay } from '#platform';
import { DASH, isValue, SKIPPED } from '#scales';
import type { CodeDto, ItemDto, ItemType } from './definition.dto.js';

const MAX_TEXT = 2000;
const YES_OR_NO: CodeDto[] = [
  { code: '0', label: 'No', loinc: ['LA32-8'] },
  { code: '1', label: 'Yes', loinc: ['LA33-6'] },
];

export const typeOf = ({ type, min }: ItemDto): ItemType => type ?? (min === undefined ? 'choice' : 'integer');

export const isNumeric = (item: ItemDto): boolean => ['integer', 'decimal'].includes(typeOf(item));

export const codesOfItem = (item: ItemDto): CodeDto[] => item.codes ?? (item.type === 'boolean' ? YES_OR_NO : []);

/** A count or a score has at most an annotation such as {score} for its unit. */
export const isPlainUnit = (unit: string): boolean => /^(1|\{.*\})$/.test(unit);

export const isMeasurement = ({ unit }: ItemDto): boolean => unit !== undefined && !isPlainUnit(unit);

/** The codes in an answer, which are several if the item repeats. */
export const answersIn = (item: ItemDto, answer: string): string[] => (item.repeats ? answer.split(' ') : [answer]);

/** An answer is a finding unless it is a dash, a skip, "cannot answer" or a stand-in number such as 99. */
export function isFinding(item: ItemDto, answer: string): boolean {
  if (isNumeric(item)) return amountOf(item, answer) !== undefined;
  const says = (code: string): boolean => isValue(code) && !item.codes?.find((one) => one.code === code)?.no_finding;
  return answersIn(item, answer).some(says);
}

const decimalsOf = (item: ItemDto): number => (item.type === 'decimal' ? (item.decimals ?? 6) : 0);

/** The item's own spelling of an answer, as numbers may carry leading zeros. Undefined if the item does not take it. */
export function codeFor(item: ItemDto, answer: string): string | undefined {
  if (answer === SKIPPED) return answer;
  if (answer === DASH) return item.no_dash ? undefined : answer;
  if (item.type === 'text') return checkText({ max: MAX_TEXT })(answer) ? undefined : answer;
  if (item.type === 'date') return isDay(answer) ? answer : undefined;
  if (!item.repeats) return listedCode(item, answer) ?? inRange(item, answer);
  const chosen = new Set(answer.split(' ').map((part) => listedCode(item, part)));
  if (chosen.has(undefined)) return undefined;
  return codesOfItem(item)
    .flatMap(({ code }) => (chosen.has(code) ? code : []))
    .join(' ');
}

/** The amount that an answer stands for. A listed code outside the range, such as 99, is none. */
export function amountOf(item: ItemDto, code: string | undefined): number | undefined {
  return isValue(code) && inRange(item, code) !== undefined ? Number(code) : undefined;
}

/** Rounds to the item's precision, halves up. `toFixed` removes the noise that a unit conversion leaves. */
export function roundedFor(item: ItemDto, amount: number): number {
  const scale = 10 ** decimalsOf(item);
  return Math.round(Number((amount * scale).toFixed(6))) / scale;
}

export function describeCodes(item: ItemDto): string {
  const { type, min, max, no_dash, repeats } = item;
  const free = type === 'text' ? `a text of up to ${MAX_TEXT} characters` : type === 'date' && 'a date as YYYY-MM-DD';
  const places = type === 'decimal' ? ` with a point and at most ${decimalsOf(item)} decimals` : '';
  const range = min !== undefined && `${min} to ${max}${places}`;
  const codes = codesOfItem(item).map(({ code }) => code);
  const several = repeats && 'several of those with spaces between';
  return [free, range, ...codes, several, !no_dash && DASH, SKIPPED].filter(Boolean).join(', ');
}

function listedCode(item: ItemDto, answer: string): string | undefined {
  const codes = codesOfItem(item).map(({ code }) => code);
  if (codes.includes(answer)) return answer;
  return isDigits(answer) ? codes.find((code) => isDigits(code) && Number(code) === Number(answer)) : undefined;
}

function inRange(item: ItemDto, answer: string): string | undefined {
  const { min, max } = item;
  const [, fraction = ''] = /^-?\d{1,15}(?:\.(\d{1,20}))?$/.exec(answer) ?? [undefined, null];
  if (min === undefined || max === undefined || fraction === null) return undefined;
  const amount = Number(answer);
  const isExact = fraction.replace(/0+$/, '').length <= decimalsOf(item);
  return isExact && min <= amount && amount <= max ? String(amount) : undefined;
}

export function isDigits(text: string): boolean {
  return /^\d{1,15}$/.test(text);
}
