import { imageOf, rasterOf, resized } from '../image/transform.js';
import { checkTime } from '../limits.js';
import { boxOf, type Language } from '../page.js';
import { type Raster, whiteRaster } from '../raster.js';
import { copyInk } from './blobs.js';
import { recognize } from './engine.js';
import type { Phrase } from './phrases.js';
import { markOf } from './spacing.js';

/** A word as it was read, with its ink. */
export interface Reading extends Phrase {
  text: string;
  confidence: number;
}

export interface Sheet {
  raster: Raster;
  deadline: number;
}

/** The gap between phrases, in letter heights. It is plainly a space, but much narrower than a column gap. */
const GAP = 1.1;
/** The confidence of a mark that is known by its shape. */
const MARK = 0.9;

/** Reads phrases set side by side on one baseline, widened by `stretch`. Gives the words of each phrase. */
export async function readLine(sheet: Sheet, phrases: Phrase[], language: Language, stretch = 1): Promise<Reading[][]> {
  const marks = phrases.map(markOf);
  const lettered = phrases.filter((_, index) => !marks[index]);
  const readings = lettered.length > 0 ? await readLettered(sheet, lettered, language, stretch) : [];
  return phrases.map((phrase, index) => {
    const text = marks[index];
    return text ? [{ ...phrase, text, confidence: MARK }] : (readings.shift() ?? []);
  });
}

async function readLettered(
  sheet: Sheet,
  phrases: Phrase[],
  language: Language,
  stretch: number,
): Promise<Reading[][]> {
  checkTime(sheet.deadline);
  const { strip, lefts } = stripOf(sheet.raster, phrases);
  const picture = stretch === 1 ? strip : await rasterOf(resized(imageOf(strip), strip.width * stretch, strip.height));
  const found = phrases.map((): Span[] => []);
  const muddled = new Set<Phrase>();
  for (const { text, confidence, bbox } of await recognize(picture, language)) {
    const from = bbox.x0 / stretch;
    const to = bbox.x1 / stretch;
    const overlaps = phrases.map(({ box }, index) => {
      const left = lefts[index] ?? 0;
      return Math.min(to, left + box.width) - Math.max(from, left);
    });
    const index = overlaps.indexOf(Math.max(...overlaps));
    const shift = (phrases[index]?.box.x ?? 0) - (lefts[index] ?? 0);
    found[index]?.push({ text, confidence: confidence / 100, from: from + shift });
    const covered = phrases.filter(({ box, size }, at) => (overlaps[at] ?? 0) > Math.min(0.6 * box.width, 1.2 * size));
    if (covered.length > 1) for (const phrase of covered) muddled.add(phrase);
  }
  const readings: Reading[][] = [];
  for (const [index, phrase] of phrases.entries()) {
    const spans = found[index] ?? [];
    // The boxes of single characters are too rough to divide a word that was read across two phrases.
    if (phrases.length > 1 && (muddled.has(phrase) || spans.length === 0)) {
      readings.push(...(await readLettered(sheet, [phrase], language, stretch)));
    } else readings.push(withInk(phrase, spans));
  }
  return readings;
}

interface Span {
  text: string;
  confidence: number;
  from: number;
}

function stripOf(raster: Raster, phrases: Phrase[]): { strip: Raster; lefts: number[] } {
  const size = Math.max(...phrases.map((phrase) => phrase.size));
  const margin = Math.ceil(0.2 * size) + 2;
  const above = Math.max(...phrases.map(({ box, baseline }) => baseline - box.y)) + margin;
  const below = Math.ceil(Math.max(0.2 * size, ...phrases.map(({ box, baseline }) => box.y + box.height - baseline)));
  let right = 2 * margin;
  const lefts = phrases.map(({ box }) => {
    const left = right;
    right += box.width + Math.round(GAP * size);
    return left;
  });
  const strip = whiteRaster(right - Math.round(GAP * size) + 2 * margin, above + below + margin);
  phrases.forEach(({ blobs, box, baseline }, index) => {
    copyInk(raster, strip, blobs, (lefts[index] ?? 0) - box.x, above - baseline);
  });
  return { strip, lefts };
}

/** Tesseract's boxes are rough, so each boundary between words is moved to the widest gap in the ink near it. */
function withInk(phrase: Phrase, spans: Span[]): Reading[] {
  const { blobs, size } = phrase;
  let reach = 0;
  const gaps = blobs.map(({ x, width }) => {
    const gap = { from: reach, width: x - reach };
    reach = Math.max(reach, x + width);
    return gap;
  });
  const readings: Reading[] = [];
  let start = 0;
  let carried = '';
  spans.forEach(({ text, confidence }, index) => {
    const next = spans[index + 1];
    let end = blobs.length;
    let best = -Infinity;
    for (let at = start + 1; next && at < blobs.length; at++) {
      const { from = 0, width = 0 } = gaps[at] ?? {};
      const distance = Math.max(0, from - next.from, next.from - from - width);
      const score = Math.min(width, size) - 0.3 * distance;
      if (score > best) {
        end = at;
        best = score;
      }
    }
    if (next && end === blobs.length) carried += text;
    else {
      const ink = blobs.slice(start, end);
      readings.push({ ...phrase, blobs: ink, box: boxOf(ink), text: carried + text, confidence });
      start = end;
      carried = '';
    }
  });
  return readings;
}
