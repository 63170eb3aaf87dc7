import { type Raster, whiteRaster } from '../raster.js';
import { findBlobs } from './blobs.js';

/** On whitened paper, whatever is darker than this is ink. */
export const INK = 165;
const CELL = 3;
const DARK = 160;

/** Makes the paper white and the ink black, under shading, shadows and marks broader than `stroke` pixels. */
export function whitened(raster: Raster, stroke: number): Raster {
  const { data, width, height } = raster;
  const reach = Math.max(1, Math.round(stroke / CELL / 2));
  // A morphological closing, with one step more of erosion so that the edges of shading leave no line.
  const paper = spread(spread(shrunk(raster), reach, 1), reach + 1, -1);
  const result = whiteRaster(width, height);
  const counts = new Uint32Array(256);
  for (let y = 0; y < height; y++) {
    const row = Math.min(paper.height - 1, Math.floor(y / CELL)) * paper.width;
    for (let x = 0, at = y * width; x < width; x++, at++) {
      const level = paper.data[row + Math.min(paper.width - 1, (x / CELL) | 0)] ?? 255;
      const value = data[at] ?? 255;
      if (value >= level || level < 50) continue;
      const grey = ((255 * value) / level) | 0;
      result.data[at] = grey;
      counts[grey] = (counts[grey] ?? 0) + 1;
    }
  }
  const black = blackOf(counts);
  const levels = Uint8ClampedArray.from(counts, (_, grey) => ((grey - black) * 255) / (245 - black));
  for (let at = 0; at < data.length; at++) result.data[at] = levels[result.data[at] ?? 255] ?? 255;
  return result;
}

/** The grey of the darkest tenth of the ink, which in faded print is far from black. */
function blackOf(counts: Uint32Array): number {
  let left = counts.subarray(0, 200).reduce((sum, count) => sum + count, 0) / 10;
  const grey = counts.findIndex((count) => (left -= count) <= 0);
  return Math.min(150, grey);
}

function shrunk({ data, width, height }: Raster): Raster {
  const small = whiteRaster(Math.max(1, Math.floor(width / CELL)), Math.max(1, Math.floor(height / CELL)));
  for (let y = 0; y < small.height; y++) {
    for (let x = 0; x < small.width; x++) {
      let sum = 0;
      for (let row = 0, at = CELL * (y * width + x); row < CELL; row++, at += width) {
        for (let column = 0; column < CELL; column++) sum += data[at + column] ?? 255;
      }
      small.data[y * small.width + x] = sum / CELL ** 2;
    }
  }
  return small;
}

/** Each pixel becomes the lightest (1) or darkest (-1) within reach. Each pass transposes, so two do both ways. */
function spread(raster: Raster, reach: number, sign: 1 | -1): Raster {
  const flip = sign < 0 ? 255 : 0;
  const pass = ({ data, width, height }: Raster): Raster => {
    const result = whiteRaster(height, width);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        let best = 0;
        const last = y * width + Math.min(width - 1, x + reach);
        for (let at = y * width + Math.max(0, x - reach); at <= last; at++) {
          const grey = (data[at] ?? 0) ^ flip;
          if (grey > best) best = grey;
        }
        result.data[x * height + y] = best ^ flip;
      }
    }
    return result;
  };
  return pass(pass(raster));
}

/** Turns light text on a dark band, as in a table's heading, into dark text on white. */
export function invertBands(raster: Raster, letter: number): void {
  const { data, width, height } = raster;
  const solid = { data: new Uint8Array(data.length), width, height };
  for (let at = 0; at < data.length; at++) solid.data[at] = (data[at] ?? 255) < DARK ? 255 : 0;
  for (const { width: across, height: down, area, runs } of findBlobs(solid, 128)) {
    if (down < 2.5 * letter && across < 8 * letter && area < 4 * letter ** 2)
      for (let run = 0; run < runs.length; run += 2) solid.data.fill(255, runs[run], runs[run + 1]);
  }
  const bands = whiteRaster(width, height);
  for (let y = 0; y < height; y++) {
    for (let x = 0, start = 0; x <= width; x++) {
      if (x < width && solid.data[y * width + x]) continue;
      if (x - start > 4 * letter) bands.data.fill(0, y * width + start, y * width + x);
      start = x + 1;
    }
  }
  for (const band of findBlobs(bands, 128)) if (band.area > 1.1 * letter * band.width) invert(raster, band.runs);
}

function invert({ data }: Raster, runs: number[]): void {
  const counts = new Uint32Array(256);
  const each = (visit: (at: number, grey: number) => void): void => {
    for (let run = 0; run < runs.length; run += 2) {
      for (let at = runs[run] ?? 0; at < (runs[run + 1] ?? 0); at++) visit(at, data[at] ?? 0);
    }
  };
  each((_, grey) => (counts[grey] = (counts[grey] ?? 0) + 1));
  const between = (from: number, to: number): number => counts.subarray(from, to).reduce((sum, n) => sum + n, 0);
  let left = between(0, 256) / 2;
  const ground = counts.findIndex((count) => (left -= count) <= 0);
  if (between(0, Math.max(0, ground - 60)) > between(ground + 60, 256)) return;
  each((at, grey) => (data[at] = Math.min(255, (255 * (255 - grey)) / (255 - ground))));
}
