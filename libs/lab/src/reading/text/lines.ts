import { type Box, boxOf, type Page, type Word } from '../../pages/page.js';

export interface Span {
  left: number;
  right: number;
}

/** Words that stand together, with no more than a space between them. */
export interface Cell extends Span {
  words: Word[];
  text: string;
}

export interface Line {
  page: Page;
  cells: Cell[];
  middle: number;
  height: number;
}

/** Table rules, dotted leaders and the starred digits of a barcode font separate cells as a wide gap does. */
const DIVIDER = /[|¦│]+|[.·_]{3,}|…+[.…]*|[-=─]{3,}|^\*[A-Z]*\d{8,}\*$/g;

export function linesOf(page: Page): Line[] {
  const words = page.words.flatMap(withoutDividers).sort((a, b) => middleOf(a) - middleOf(b));
  return levelGroups(words)
    .map((group) => lineOf(page, group))
    .filter((line) => line.cells.length > 0);
}

export function cellOf(words: Word[]): Cell {
  const { x, width } = boxAround(words);
  return { words, text: joinText(words), left: x, right: x + width };
}

export const joinText = (parts: { text: string }[]): string => parts.map(({ text }) => text).join(' ');
export const textOf = (line: Line): string => joinText(line.cells);

/** Replaces every digit with 0, so that two numbers of one format compare equal. */
export function formOf(text: string): string {
  return text.replace(/\d/g, '0');
}

export const boxAround = (words: Word[]): Box => boxOf(words.map(({ box }) => box));

/** The gap is negative by as much as the spans overlap. */
export function gapBetween(a: Span, b: Span): number {
  return Math.max(a.left, b.left) - Math.min(a.right, b.right);
}

/** Some characters of a word, with their share of its box. */
export function partOf(word: Word, from: number, to: number): Word {
  const pitch = word.box.width / word.text.length;
  const box = { ...word.box, x: word.box.x + from * pitch, width: (to - from) * pitch };
  return { ...word, text: word.text.slice(from, to), box };
}

export function median(numbers: number[]): number {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1] ?? 0;
}

function middleOf(word: Word): number {
  return word.box.y + word.box.height / 2;
}

/** A divider stays as a word with no text. */
function withoutDividers(word: Word): Word[] {
  const parts: Word[] = [];
  let from = 0;
  for (const match of word.text.matchAll(DIVIDER)) {
    if (match.index > from) parts.push(partOf(word, from, match.index));
    from = match.index + match[0].length;
    parts.push({ ...partOf(word, match.index, from), text: '' });
  }
  if (from < word.text.length) parts.push(from ? partOf(word, from, word.text.length) : word);
  return parts;
}

/** Cuts at the widest step until each group is level, so that a margin note between two rows does not chain them. */
function levelGroups(words: Word[]): Word[][] {
  const middles = words.map(middleOf);
  const groups: Word[][] = [];
  const pending: [number, number][] = words.length ? [[0, words.length]] : [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [from, to] = next;
    const stride = Math.ceil((to - from) / 32);
    const heights: number[] = [];
    for (let at = from; at < to; at += stride) heights.push(words[at]?.box.height ?? 0);
    const extent = (middles[to - 1] ?? 0) - (middles[from] ?? 0);
    if (!(extent > 0.75 * median(heights)) || to - from < 2) {
      groups.push(words.slice(from, to));
      continue;
    }
    const cut = widestStep(middles, from, to, median(heights));
    pending.push([cut, to], [from, cut]);
  }
  return groups;
}

/** Any step of a whole line is wide enough. Choosing the most central one keeps the work at n log n. */
function widestStep(middles: number[], from: number, to: number, height: number): number {
  const margin = to - from > 400 ? (to - from) >> 2 : 1;
  let best = from + margin;
  let bestScore = -Infinity;
  for (let at = from + margin; at <= to - margin; at++) {
    const step = Math.min(height, (middles[at] ?? 0) - (middles[at - 1] ?? 0));
    const score = step - Math.abs(at - (from + to) / 2) * 1e-9;
    if (score > bestScore) {
      best = at;
      bestScore = score;
    }
  }
  return best;
}

/** Justified prose has wide spaces, but unlike a table's they are all alike, and its words are in lower case. */
function isJustified(words: Word[], cells: number): boolean {
  const lowerCase = words.filter(({ text }) => /^\p{Ll}{2,}[.,;]?$/u.test(text));
  if (cells < 2 || words.length < 6 || lowerCase.length < 0.4 * words.length) return false;
  const gaps = words.slice(1).map(({ box }, at) => box.x - (words[at]?.box.x ?? 0) - (words[at]?.box.width ?? 0));
  const usual = median(gaps);
  return gaps.every((gap) => gap < 1.5 * usual) && gaps.filter((gap) => gap > 0.8 * usual).length > 0.8 * gaps.length;
}

function lineOf(page: Page, group: Word[]): Line {
  const words = group.toSorted((a, b) => a.box.x - b.box.x);
  const printed = words.filter((word) => word.text);
  const pitch = median(printed.map((word) => word.box.width / word.text.length));
  const runs: Word[][] = [];
  let last: Word | undefined;
  for (const [at, word] of words.entries()) {
    const isLeader = /^[.·]{1,2}$/.test(word.text) && [-1, 1].some((by) => /^[.·]*$/.test(words[at + by]?.text ?? 'x'));
    if (!word.text || isLeader) {
      last = undefined;
      continue;
    }
    // Bold is sometimes made by printing a word twice.
    if (last?.text === word.text && word.box.x - last.box.x < last.box.width / 3) continue;
    if (last && word.box.x - last.box.x - last.box.width < 1.7 * pitch) runs.at(-1)?.push(word);
    else runs.push([word]);
    last = word;
  }
  return {
    page,
    cells: isJustified(printed, runs.length) && printed.length === words.length ? [cellOf(printed)] : runs.map(cellOf),
    middle: median(printed.map(middleOf)),
    height: median(printed.map((word) => word.box.height)),
  };
}
