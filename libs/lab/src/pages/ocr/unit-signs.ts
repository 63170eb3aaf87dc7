import { isUnit, ucumOf } from '../../catalogue/index.js';
import type { Word } from '../page.js';
import type { Raster } from '../raster.js';
import type { Reading } from './line-reader.js';
import { inkIn, inkOf, loopsIn, type Shape, sliceOf, type WordInk } from './shapes.js';

/** A slash that touches its neighbours at the first threshold often parts from them at a darker one. */
const THRESHOLD = 135;
const DARKER = 75;
const LONGEST_UNIT = 14;
/** What the models make of a µ, before a unit that takes one. */
const MISREAD_MICRO = /(?<=^|[/(\d])(?:[pPyuUjHnmM]|[pjy]u|up)(?=(?:mol|g|kat|[lI1]U|U[lI1]?)(?:\/|$)|[Ll]\)?$|m3?$)/;
/** Misreadings that spell no other unit. */
const LOOK_ALIKES: [RegExp, string][] = [
  [/^mE[gaq]{1,2}(?=\/)/, 'mEq'],
  [/(?<=^[µumk]?)[l1|](?=U\/)|(?<=^[µumk]?U)[l1|](?=\/)/, 'I'],
  [/(?<=\/[dmµun]?)[1|\]!]$|(?<=\/d)i$/, 'l'],
  [/^P(?=g\/)/, 'p'],
  [/(?<=^[a-zµ]+\/[dmµu]?)I$/, 'l'],
];

/** Whether a word that is no unit has the look of one. */
export function mayBeMisreadUnit(page: Raster, word: Reading): boolean {
  const { text } = word;
  if (text.length > LONGEST_UNIT || /^[\d\W]*$/.test(text) || (text.includes('/') && ucumOf(text))) return false;
  return text.includes('/') || slashedInk(page, word) !== undefined;
}

/** The unit that one of the readings spells once the signs in the ink are restored. */
export function unitOf(page: Raster, word: Reading, others: string[]): Omit<Word, 'box'> | undefined {
  const texts = [word.text, ...others];
  if (word.text.length > LONGEST_UNIT || /^[^\p{L}]*$/u.test(texts.join(''))) return undefined;
  if (others.length === 0 && !word.text.includes('/') && !MISREAD_MICRO.test(word.text)) return undefined;
  const ink = inkOf(page, word, THRESHOLD);
  const slashed = slashedInk(page, word);
  const units = texts
    .map((text) => withSigns(ink, slashed ? withSlash(slashed, text) : text))
    .filter((text) => /[/µ]/.test(text) && isUnit(text));
  const known = units.filter((unit) => ucumOf(unit));
  const best = known.find((unit, index) => known.lastIndexOf(unit) > index) ?? known[0] ?? units[0];
  if (best === undefined) return undefined;
  const rival = known.find((unit) => ucumOf(unit) !== ucumOf(best));
  if (rival)
    return { text: best, confidence: Math.min(word.confidence, 0.5), doubt: `Another reading gives ${rival}.` };
  return { text: best, confidence: known.length > 1 ? Math.max(word.confidence, 0.9) : word.confidence };
}

/** The models lack µ, ^ and raised digits. A µmol read as pmol would be a million times out. */
function withSigns(ink: WordInk, read: string): string {
  const text = withMicro(ink, withPowers(ink, read));
  return LOOK_ALIKES.reduce((mended, [pattern, meant]) => mended.replace(pattern, meant), text);
}

function slashedInk(page: Raster, word: Reading): WordInk | undefined {
  return [THRESHOLD, DARKER]
    .map((threshold) => inkOf(page, word, threshold))
    .find((ink) => ink.shapes.some((shape) => isSlash(ink, shape)));
}

/** The models often skip a slash. */
function withSlash(ink: WordInk, text: string): string {
  const { shapes } = ink;
  const at = shapes.findIndex((shape) => isSlash(ink, shape));
  if (shapes.findLastIndex((shape) => isSlash(ink, shape)) > at) return text;
  const last = shapes.at(-1);
  // A slash and the stroke of an l are read together as almost anything.
  if (at === shapes.length - 2 && last && last.height > 3.5 * last.width && text.length >= at) {
    return `${text.includes('/') ? text.slice(0, text.indexOf('/')).slice(0, at + 1) : text.slice(0, at)}/l`;
  }
  if (text.includes('/')) return text;
  if (text.length === shapes.length - 1) return `${text.slice(0, at)}/${text.slice(at)}`;
  return text.length === shapes.length ? `${text.slice(0, at)}/${text.slice(at + 1)}` : text;
}

function withPowers(ink: WordInk, text: string): string {
  const power = /^([x×X*]?10)[^/]{0,2}?(3|6|9|12)(\/.+)$/.exec(text);
  if (power && ink.shapes.slice(1, 4).some((shape) => isCaret(ink, shape))) return `${power[1]}^${power[2]}${power[3]}`;
  const [, ten, per] = /^([x×X*]?10)[^/]{0,3}(\/.+)$/.exec(text) ?? [];
  const exponent = ten && exponentAfter(ink, ten.length);
  if (exponent) text = `${ten}^${exponent}${per}`;
  const [before, last] = ink.shapes.slice(-2);
  const isRaised =
    before && last && last.y + last.height < before.y + 0.7 * before.height && last.height > 0.5 * before.height;
  // Nothing is counted by the square millimetre.
  return isRaised ? text.replace(/\/mm.?$/, '/mm³') : text;
}

/** Raised digits are too small for the models, but a count's exponent is one of four that differ in their loops. */
function exponentAfter(ink: WordInk, count: number): string | undefined {
  const [zero, ...rest] = ink.shapes.slice(count - 1);
  if (!zero) return undefined;
  const end = rest.findIndex(
    ({ y, height }) => y + height > zero.y + 0.75 * zero.height || height < 0.45 * zero.height,
  );
  const [first, second] = rest;
  if (!first || end < 1 || end > 2 || isCaret(ink, first)) return undefined;
  const loops = rest.slice(0, end).flatMap((shape) => loopsIn(ink, shape));
  if (end === 2) return second && first.width < second.width && loops.length === 0 ? '12' : undefined;
  const [loop] = loops;
  if (first.width > 0.85 * first.height || loops.length > 1) return undefined;
  if (loop) return loop.y - 1 + loop.height / 2 < first.height / 2 ? '9' : '6';
  // A 6 or 9 whose loop has filled up is not open on the left.
  return inkIn(ink, first, [0, 0.25], [0.35, 0.62]) < 0.1 ? '3' : undefined;
}

function withMicro(ink: WordInk, text: string): string {
  const match = MISREAD_MICRO.exec(text);
  if (!match) return text;
  const after = text.slice(match.index + match[0].length);
  const shape = match.index === 0 ? ink.shapes[0] : ink.shapes.at(-after.length - 1);
  if (!shape) return text;
  const isJoined =
    shape.width > 1.15 * shape.height && shape.height > 0.85 * Math.max(...ink.shapes.map(({ height }) => height));
  return isMicro(ink, isJoined ? sliceOf(ink, shape, 0, Math.round(0.65 * shape.height)) : shape)
    ? `${text.slice(0, match.index)}µ${after}`
    : text;
}

/** Whether the shape is one stroke from the bottom left to the top right. */
function isSlash(ink: WordInk, shape: Shape): boolean {
  const { width, height, parts } = shape;
  if (parts.length > 1 || height < 1.3 * width || height > 4.5 * width || height < 12) return false;
  const ends = Math.min(inkIn(ink, shape, [0.6, 1], [0, 0.2]), inkIn(ink, shape, [0, 0.4], [0.8, 1]));
  return ends > 0.25 && inkIn(ink, shape, [0, 0.35], [0, 0.33]) + inkIn(ink, shape, [0.67, 1], [0.67, 1]) < 0.04;
}

function isCaret(ink: WordInk, shape: Shape): boolean {
  const bottom = Math.max(...ink.shapes.slice(0, 2).map(({ y, height }) => y + height));
  const isRaised = bottom - shape.y - shape.height > 0.3 * shape.height;
  return isRaised && inkIn(ink, shape, [0.4, 0.6], [0, 0.3]) > 0.6 && inkIn(ink, shape, [0.42, 0.58], [0.8, 1]) < 0.15;
}

/** A µ is open at the top, unlike p, and has a tail on the left only, unlike u. */
function isMicro(ink: WordInk, shape: Shape): boolean {
  const hasTail = inkIn(ink, shape, [0, 0.35], [0.8, 1]) > 0.15 && inkIn(ink, shape, [0.5, 1], [0.85, 1]) < 0.1;
  return hasTail && loopsIn(ink, shape).length === 0 && inkIn(ink, shape, [0.4, 0.55], [0, 0.3]) < 0.25;
}
