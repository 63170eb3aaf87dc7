import type { Raster } from '../raster.js';
import { type Blob, findBlobs, isLetterSized } from './blobs.js';
import { INK, whitened } from './paper.js';
import { quantile } from './quantile.js';

const MAX_SKEW = 20;
const SAMPLE = 2500;

/** What the ink of a page tells before anything is read. */
export interface Survey {
  letters: Blob[];
  /** Dots of a pixel or two that belong to no letter. */
  specks: Blob[];
  /** Whether the lines run up or down the picture. */
  isSideways: boolean;
}

export function survey(raster: Raster): Survey {
  const blobs = findBlobs(whitened(raster, Math.max(18, Math.max(raster.width, raster.height) / 120)), INK);
  const letters = blobs.filter(isLetterSized);
  const inked = new Set<number>();
  const cellOf = (x: number, y: number): number => (y >> 4) * raster.width + (x >> 4);
  for (const { x, y, width, height } of letters) {
    for (let down = y - 4; down < y + height + 12; down += 8) {
      for (let across = x - 4; across < x + width + 12; across += 8) inked.add(cellOf(across, down));
    }
  }
  const specks = blobs.filter(({ x, y, width, height }) => width <= 4 && height <= 4 && !inked.has(cellOf(x, y)));
  return { letters, specks, isSideways: isSideways(letters.slice(0, SAMPLE)) };
}

/** A letter's nearest neighbour is in its own line. The letters come sorted from the top. */
function isSideways(letters: Blob[]): boolean {
  let votes = 0;
  letters.forEach((letter, index) => {
    let nearest = 2 * Math.max(letter.width, letter.height);
    let vote = 0;
    for (const other of letters.slice(Math.max(0, index - 150), index + 150)) {
      const across = Math.abs(other.x + other.width / 2 - letter.x - letter.width / 2);
      const down = Math.abs(other.y + other.height / 2 - letter.y - letter.height / 2);
      if (other !== letter && across + down < nearest) {
        nearest = across + down;
        vote = Math.sign(down - across);
      }
    }
    votes += vote;
  });
  return votes > 0;
}

/** The height of capitals and digits in the main text, in pixels. */
export function letterHeight(letters: Blob[], sideways: boolean): number {
  const heights = letters.map(({ width, height }) => (sideways ? width : height));
  return quantile(heights, 0.75);
}

/** The degrees clockwise that line up the tops and bottoms of the letters best. */
export function skewOf(letters: Blob[], sideways: boolean): number {
  const step = Math.ceil(letters.length / SAMPLE);
  const edges = letters
    .filter((_, index) => index % step === 0)
    .map(({ x, y, width, height }) =>
      sideways ? { x: -y - height / 2, top: x, size: width } : { x: x + width / 2, top: y, size: height },
    );
  const sharpness = (degrees: number, bin: number): number => {
    const slope = Math.tan((degrees * Math.PI) / 180);
    const counts = new Float32Array(8192);
    const add = (position: number, offset: number): void => {
      const index = Math.floor(position);
      const part = position - Math.floor(position);
      const one = offset + (index & 4095);
      const two = offset + ((index + 1) & 4095);
      counts[one] = (counts[one] ?? 0) + 1 - part;
      counts[two] = (counts[two] ?? 0) + part;
    };
    for (const { x, top, size } of edges) {
      // The irrational offset keeps level from winning merely by falling on whole bins.
      add((top + x * slope) / bin + Math.SQRT1_2, 0);
      add((top + size + x * slope) / bin + Math.SQRT1_2, 4096);
    }
    return counts.reduce((sum, count) => sum + count * count, 0);
  };
  const best = (around: number, steps: number, by: number, bin: number): number => {
    const angles = Array.from({ length: 2 * steps + 1 }, (_, index) => around + (index - steps) * by);
    const scores = angles.map((angle) => sharpness(angle, bin));
    return angles[scores.indexOf(Math.max(...scores))] ?? 0;
  };
  const skew = best(best(0, MAX_SKEW * 4, 0.25, 5), 15, 0.02, 2);
  return letters.length < 10 || Math.abs(skew) < 0.07 ? 0 : Math.round(skew * 100) / 100;
}
