import { type Box, boxOf } from '../page.js';
import { type Raster, whiteRaster } from '../raster.js';
import { type Blob, copyInk, findBlobs } from './blobs.js';
import type { Phrase } from './phrases.js';

/** The ink of one character, or of several that touch. */
export interface Shape extends Box {
  parts: Blob[];
}

export interface WordInk {
  raster: Raster;
  threshold: number;
  shapes: Shape[];
}

const MARGIN = 4;

/** A word's ink from left to right, with parts that stand over each other joined. */
export function inkOf(page: Raster, { blobs, box, size }: Phrase, threshold: number): WordInk {
  const raster = whiteRaster(box.width + 2 * MARGIN, box.height + 2 * MARGIN);
  copyInk(page, raster, blobs, MARGIN - box.x, MARGIN - box.y);
  const shapes: Shape[] = [];
  for (const part of findBlobs(raster, threshold).sort((a, b) => a.x - b.x)) {
    if (part.area < (0.07 * size) ** 2) continue;
    const last = shapes.at(-1);
    const isStacked = last && last.x + last.width - part.x > 0.6 * Math.min(last.width, part.width);
    // A point may be tucked under the arm of a 7.
    const isTucked =
      last &&
      last.height > 3 * part.height &&
      part.y > last.y + 0.7 * last.height &&
      part.x + part.width >= last.x + last.width;
    const parts = isStacked && !isTucked ? [...(shapes.pop()?.parts ?? []), part] : [part];
    shapes.push({ ...boxOf(parts), parts });
  }
  return { raster, threshold, shapes };
}

/** The ink between two of a shape's columns. */
export function sliceOf(ink: WordInk, shape: Shape, from: number, to: number): Shape {
  const slice = { ...shape, x: shape.x + from, width: to - from };
  const rows = Array.from(
    { length: shape.height },
    (_, y) => inkIn(ink, { ...slice, y: shape.y + y, height: 1 }, [0, 1], [0, 1]) > 0,
  );
  const top = Math.max(0, rows.indexOf(true));
  return { ...slice, y: shape.y + top, height: rows.lastIndexOf(true) + 1 - top };
}

/** The loops that a shape closes, from its own top left: two in an 8, none in a 3. */
export function loopsIn({ raster, threshold }: WordInk, { x, y, width, height }: Shape): Box[] {
  const paper = { data: new Uint8Array((width + 2) * (height + 2)), width: width + 2, height: height + 2 };
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const isInk = (raster.data[(y + row) * raster.width + x + column] ?? 255) < threshold;
      if (isInk) paper.data[(row + 1) * paper.width + column + 1] = 255;
    }
  }
  return findBlobs(paper, 128).filter((loop) => loop.x > 0 && loop.area > 0.008 * height ** 2);
}

/** The share of ink in a part of a shape, whose sides are given as shares of its width and height. */
export function inkIn(
  ink: WordInk,
  shape: Shape,
  [left, right]: [number, number],
  [top, bottom]: [number, number],
): number {
  let dark = 0;
  let all = 0;
  for (let y = Math.floor(top * shape.height); y < bottom * shape.height; y++) {
    for (let x = Math.floor(left * shape.width); x < right * shape.width; x++, all++) {
      if ((ink.raster.data[(shape.y + y) * ink.raster.width + shape.x + x] ?? 255) < ink.threshold) dark++;
    }
  }
  return dark / all;
}
