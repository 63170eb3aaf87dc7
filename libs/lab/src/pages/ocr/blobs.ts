import type { Box } from '../page.js';
import type { Raster } from '../raster.js';

/** Ink that hangs together: a letter, a point, a speck. */
export interface Blob extends Box {
  area: number;
  /** The runs of ink, as pairs of offsets into the raster: the first pixel, and the one after the last. */
  runs: number[];
}

/** The 8-connected components of the pixels darker than the threshold. */
export function findBlobs({ data, width, height }: Raster, threshold: number): Blob[] {
  const starts: number[] = [];
  const ends: number[] = [];
  const parents: number[] = [];
  const rootOf = (run: number): number => {
    let root = run;
    for (let up = parents[root] ?? root; up !== root; up = parents[root] ?? root)
      root = parents[root] = parents[up] ?? up;
    return root;
  };
  let above = 0;
  for (let y = 0; y < height; y++) {
    const first = starts.length;
    for (let at = y * width, rowEnd = at + width; at < rowEnd; at++) {
      if ((data[at] ?? 255) >= threshold) continue;
      const start = at;
      while (at < rowEnd && (data[at] ?? 255) < threshold) at++;
      const run = starts.push(start) - 1;
      ends.push(at);
      parents.push(run);
      while (above < first && (ends[above] ?? 0) + width < start) above++;
      for (let other = above; other < first && (starts[other] ?? 0) + width <= at; other++) {
        const one = rootOf(other);
        const two = rootOf(run);
        parents[Math.max(one, two)] = Math.min(one, two);
      }
    }
    above = first;
  }
  const blobs = new Map<number, Blob>();
  starts.forEach((start, run) => {
    const x = start % width;
    const y = Math.floor(start / width);
    const length = (ends[run] ?? start) - start;
    const root = rootOf(run);
    if (root === run) blobs.set(root, { x, y, width: 0, height: 0, area: 0, runs: [] });
    const blob = blobs.get(root);
    if (!blob) return;
    const right = Math.max(blob.x + blob.width, x + length);
    blob.x = Math.min(blob.x, x);
    blob.width = right - blob.x;
    blob.height = y - blob.y + 1;
    blob.area += length;
    blob.runs.push(start, start + length);
  });
  return [...blobs.values()];
}

/** Whether it could be a letter at any usual resolution, upright or on its side. */
export function isLetterSized({ width, height, area }: Blob): boolean {
  const short = Math.min(width, height);
  const long = Math.max(width, height);
  return short >= 3 && long >= 6 && long <= 120 && long <= 6 * short && area < 0.85 * width * height;
}

/** Copies these blobs alone, with the grey that surrounds them, moved right and down. */
export function copyInk(from: Raster, to: Raster, blobs: Blob[], right: number, down: number): void {
  for (const { runs } of blobs) {
    for (let run = 0; run < runs.length; run += 2) {
      const start = runs[run] ?? 0;
      const end = runs[run + 1] ?? 0;
      const target = (Math.floor(start / from.width) + down) * to.width + (start % from.width) + right;
      for (let row = -2; row <= 2; row++) {
        for (let step = -2; step < end - start + 2; step++) {
          to.data[target + row * to.width + step] = from.data[start + row * from.width + step] ?? 255;
        }
      }
    }
  }
}
