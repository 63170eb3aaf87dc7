import type { Raster } from '../raster.js';
import { INK } from './paper.js';

/** A rule's edge is lighter than ink, and ragged. */
const RULE = 205;
const FRINGE = 2;

interface Direction {
  lines: number;
  length: number;
  /** Offsets to the next pixel along a rule, and across it. */
  along: number;
  across: number;
}

/** Erases table rules and underlines, but not the strokes of letters that cross them. */
export function eraseRules(raster: Raster, letter: number): void {
  const { data, width, height } = raster;
  const level = { lines: height, length: width, along: 1, across: width };
  const upright = { lines: width, length: height, along: width, across: 1 };
  const found = [
    { across: width, pixels: longRuns(data, level, 4 * letter) },
    { across: 1, pixels: longRuns(data, upright, 2.6 * letter) },
  ];
  const isRule = new Uint8Array(data.length);
  for (const { pixels } of found) for (const at of pixels) isRule[at] = 1;
  const erased: number[] = [];
  for (const { across, pixels } of found) {
    /** How far other ink goes on from the rule's edge, up to just past the fringe. */
    const beyond = (from: number, step: number): [number, number] => {
      let edge = from;
      for (let count = 0; isRule[edge + step] && count < letter; count++) edge += step;
      let depth = 0;
      while (depth <= FRINGE && !isRule[edge + (depth + 1) * step] && (data[edge + (depth + 1) * step] ?? 255) < INK)
        depth++;
      return [edge, depth];
    };
    for (const at of pixels) {
      const sides = [beyond(at, -across), beyond(at, across)];
      if (sides.every(([, depth]) => depth > FRINGE)) continue;
      erased.push(at);
      sides.forEach(([edge, depth], side) => {
        if (edge !== at || depth > FRINGE) return;
        for (let step = 1; step <= depth + 1; step++) erased.push(at + step * (side ? across : -across));
      });
    }
  }
  for (const at of erased) data[at] = 255;
}

function longRuns(data: Uint8Array, { lines, length, along, across }: Direction, least: number): number[] {
  const pixels: number[] = [];
  for (let line = 0; line < lines; line++) {
    // A long run cannot lie between two of the pixels tried.
    for (let tried = 0; tried < length; tried += Math.floor(least)) {
      const isDark = (index: number): boolean => (data[line * across + index * along] ?? 255) < RULE;
      if (!isDark(tried)) continue;
      let start = tried;
      while (start > 0 && isDark(start - 1)) start--;
      while (tried < length && isDark(tried)) tried++;
      if (tried - start < least || isLettering(data, line * across + start * along, tried - start, along, across))
        continue;
      for (let index = start; index < tried; index++) pixels.push(line * across + index * along);
    }
  }
  return pixels;
}

/** Serifs that run together, and the stems of a large title, have much other ink beside them. */
function isLettering(data: Uint8Array, start: number, length: number, along: number, across: number): boolean {
  if (length > 300) return false;
  let before = 0;
  let after = 0;
  for (let index = 0, at = start; index < length; index++, at += along) {
    if ((data[at - 6 * across] ?? 255) < INK) before++;
    if ((data[at + 6 * across] ?? 255) < INK) after++;
  }
  return Math.max(before, after) > 0.3 * length;
}
