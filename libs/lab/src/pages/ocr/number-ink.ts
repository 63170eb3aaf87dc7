import type { Raster } from '../raster.js';
import type { Phrase } from './phrases.js';
import { INK } from './paper.js';
import { quantile } from './quantile.js';
import { inkIn, inkOf, loopsIn, type Shape, sliceOf, type WordInk } from './shapes.js';

/** Digits that touch at the first threshold often part at a darker one. */
const THRESHOLDS = [INK, 115, 70];
const LOOPS: Record<string, number[]> = { 0: [1, 2], 4: [0, 1], 6: [1], 8: [2], 9: [1] };

/** A number, a range, a titre, a date or a time. */
export function isNumeric(text: string): boolean {
  return /^[([]?[<>≤≥]?=?[-–—\d.,:/]*\d[-–—\d.,:/]*[)\]]?$/.test(text);
}

/**
 * Spells a numeric word with the digits that were read and the points, commas and dashes that are in the ink.
 * Gives nothing if the ink has other digits, or lacks a mark that was read.
 */
export function spelledByInk(page: Raster, word: Phrase, text: string): string | undefined {
  let mostMarks = marksIn(text);
  for (const threshold of THRESHOLDS) {
    const ink = parted(inkOf(page, word, threshold));
    const kinds = kindsOf(ink);
    // A darker threshold must not win by losing a faint point.
    mostMarks = Math.max(mostMarks, kinds.filter((kind) => /^[-.,:]$/.test(kind)).length);
    const spelled = spell(ink, kinds, text);
    if (spelled && marksIn(spelled) >= mostMarks) return spelled;
  }
  return undefined;
}

function marksIn(text: string): number {
  return text.match(/[-–—.,:]/g)?.length ?? 0;
}

/** Whether the ink has a point or comma between tall characters for each that the text has between digits, and no more. */
export function pointsAgree(page: Raster, word: Phrase, text: string): boolean {
  const kinds = kindsOf(inkOf(page, word, INK)).join('');
  return (kinds.match(/[.,]/g)?.length ?? 0) === (text.match(/[.,]/g)?.length ?? 0);
}

function digitLine(shapes: Shape[]): { size: number; baseline: number } {
  const tallest = Math.max(...shapes.map(({ height }) => height));
  // A < is squat, and may be three quarters as tall as a digit.
  const tall = shapes.filter(({ width, height }) => height > (width > 0.9 * height ? 0.8 : 0.65) * tallest);
  const heights = tall.map(({ height }) => height);
  const bottoms = tall.map(({ y, height }) => y + height);
  return { size: quantile(heights, 0.3), baseline: quantile(bottoms, 0.3) };
}

/** Cuts two digits that touch, or a digit and a dash. Two digits with a point between them are wider, and stay whole. */
function parted(ink: WordInk): WordInk {
  const { size } = digitLine(ink.shapes);
  const shapes = ink.shapes.flatMap((shape) => {
    if (shape.width < 1.1 * size || shape.width > 1.52 * size || shape.height < 0.88 * size) return [shape];
    const columns = Array.from({ length: shape.width }, (_, x) =>
      inkIn(ink, { ...shape, x: shape.x + x, width: 1 }, [0, 1], [0, 1]),
    );
    const isThick = (share: number): boolean => share > 0.16;
    const first = columns.findIndex(isThick);
    const last = columns.findLastIndex(isThick) + 1;
    const middle = columns.slice(Math.floor(0.42 * shape.width), Math.ceil(0.58 * shape.width));
    const thinnest = Math.floor(0.42 * shape.width) + middle.indexOf(Math.min(...middle));
    const at = first > 0.5 * size ? first - 2 : shape.width - last > 0.5 * size ? last + 1 : thinnest;
    return [sliceOf(ink, shape, 0, at), sliceOf(ink, shape, at, shape.width)];
  });
  return { ...ink, shapes };
}

/** Returns for each shape its punctuation mark, T for a tall shape, or ? for anything else. */
function kindsOf({ shapes }: WordInk): string[] {
  const { size, baseline } = digitLine(shapes);
  return shapes.map(({ y, width, height, parts }) => {
    const top = (baseline - y) / size;
    const bottom = (baseline - y - height) / size;
    if (top < 0.36 && bottom < 0.1 && top > 0.05 && width < 0.42 * size && Math.min(width, height) >= 0.08 * size) {
      return bottom < -0.1 && height > 1.25 * width ? ',' : '.';
    }
    if (height < 0.27 * size && width > 1.3 * height && bottom > 0.12 && top < 0.72) return '-';
    if (parts.length === 2 && width < 0.35 * size && parts.every((part) => part.height < 0.33 * size)) return ':';
    return top > 0.88 && bottom < 0.12 ? 'T' : '?';
  });
}

function spell(ink: WordInk, kinds: string[], text: string): string | undefined {
  const { size } = digitLine(ink.shapes);
  const characters = [...text.replace(/[-–—.,:]/g, '')];
  let spelled = '';
  for (const [index, shape] of ink.shapes.entries()) {
    const kind = kinds[index] ?? '?';
    if (kind !== 'T' && kind !== '?') {
      if (/[.,]/.test(kind) && isCramped(ink.shapes[index - 1], ink.shapes[index + 1], size)) return undefined;
      spelled += kind;
      continue;
    }
    const character = characters.shift() ?? '';
    if (/[<>≤≥]/.test(character)) spelled += comparatorOf(ink, shape) ?? '?';
    else if (!/\d/.test(character)) spelled += character || '?';
    else if (kind !== 'T' || shape.height > 1.2 * size || shape.width > 0.94 * size) return undefined;
    else if (character === '1' ? shape.width > 0.8 * size : shape.width < 0.45 * size) return undefined;
    else if (!(LOOPS[character] ?? [0]).includes(loopsIn(ink, shape).length)) return undefined;
    else if (/\d$/.test(spelled) && hasRoomForPoint(ink.shapes[index - 1], shape, size)) return undefined;
    else spelled += character;
  }
  return characters.length > 0 || spelled.includes('?') ? undefined : spelled;
}

/** A speck or a broken serif between digits that stand at their ordinary pitch is no point. */
function isCramped(before: Shape | undefined, after: Shape | undefined, size: number): boolean {
  return !!before && !!after && after.x + after.width / 2 - before.x - before.width / 2 < 0.86 * size;
}

/** Digits are set at one pitch, so a point that has faded away still leaves its room. */
function hasRoomForPoint(before: Shape | undefined, after: Shape, size: number): boolean {
  if (!before) return false;
  const pitch = after.x + after.width / 2 - before.x - before.width / 2;
  return pitch > 1.04 * size && after.x - before.x - before.width > 0.4 * size;
}

/** The models have no ≤ or ≥. */
function comparatorOf(ink: WordInk, shape: Shape): string | undefined {
  const [upper, lower] = shape.parts.toSorted((a, b) => a.y - b.y);
  if (!upper) return undefined;
  const angle = { ...upper, parts: [upper] };
  const lean = inkIn(ink, angle, [0, 0.25], [0.4, 0.6]) - inkIn(ink, angle, [0.75, 1], [0.4, 0.6]);
  if (Math.abs(lean) < 0.3) return undefined;
  return (lower ? '≥≤' : '><')[Number(lean > 0)];
}
