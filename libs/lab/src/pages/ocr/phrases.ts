import { type Box, boxOf } from '../page.js';
import type { Blob } from './blobs.js';
import { quantile } from './quantile.js';

/** Ink that is read together: the text of a table's cell, or one word. */
export interface Phrase {
  blobs: Blob[];
  box: Box;
  baseline: number;
  /** The height of the tall letters. */
  size: number;
}

/**
 * Groups ink into phrases, and those into lines. Tesseract's own layout analysis takes lone digits and
 * decimal points in a table for noise.
 */
export function linesOf(blobs: Blob[], letter: number, leastArea: number): Phrase[][] {
  const usable = blobs.filter((blob) => blob.area >= leastArea && !isDecoration(blob, letter));
  const isBody = (blob: Blob): boolean => blob.height >= 0.42 * letter;
  const chains = chained(usable.filter(isBody)).map(phraseOf);
  const marks = usable.filter((blob) => !isBody(blob));
  const phrases = chains.filter((chain) => {
    const hosts = chain.blobs.length > 2 ? [] : chains.filter(({ size }) => size > 1.6 * chain.size);
    const isMark = chain.blobs.every((blob) => hostOf(blob, hosts));
    const isText = !isMark && (chain.blobs.length > 2 || chain.size > 0.55 * letter);
    if (!isText) marks.push(...chain.blobs);
    return isText;
  });
  const strays = marks.filter((mark) => !hostOf(mark, phrases)?.blobs.push(mark));
  const lines: Phrase[][] = [];
  for (const phrase of phrases.sort((a, b) => a.baseline - b.baseline)) {
    phrase.box = boxOf(phrase.blobs.sort((a, b) => a.x - b.x));
    const line = lines.findLast(([first]) => first && sharesLine(first, phrase));
    if (line) line.push(phrase);
    else lines.push([phrase]);
  }
  // An asterisk that flags a result may stand in a column of its own.
  for (const blob of strays.filter(({ width, height }) => Math.min(width, height) > 0.33 * letter)) {
    const line = lines.find(
      ([first]) => first && blob.y > first.baseline - 1.3 * first.size && blob.y + blob.height < first.baseline,
    );
    if (line?.[0]) line.push({ ...line[0], blobs: [blob], box: boxOf([blob]) });
  }
  return lines.map((line) => line.map((phrase) => seated(phrase, line)).sort((a, b) => a.box.x - b.box.x));
}

/** A few letters do not show their own baseline: pg, set on its tails, reads as P9. */
function seated(phrase: Phrase, line: Phrase[]): Phrase {
  if (phrase.blobs.length > 5) return phrase;
  const away = ({ box }: Phrase): number => Math.abs(box.x - phrase.box.x);
  const [nearest] = line
    .filter(({ blobs }) => blobs.length > Math.max(3, phrase.blobs.length))
    .sort((a, b) => away(a) - away(b));
  if (!nearest || phrase.baseline - nearest.baseline < 0.15 * nearest.size) return phrase;
  const hangs = phrase.blobs.some(
    ({ y, height }) => y > nearest.baseline - 0.9 * nearest.size && height > 0.8 * nearest.size,
  );
  return hangs ? { ...phrase, baseline: nearest.baseline, size: nearest.size } : phrase;
}

/** Whether the ink is a logo, a signature, a bar code or the remains of a rule. */
function isDecoration({ width, height }: Blob, letter: number): boolean {
  if (height > 4 * letter || width > 12 * letter) return true;
  return (height > 1.5 * letter && height > 9 * width) || (width > 2 * letter && height < 0.3 * letter);
}

function sharesLine(one: Phrase, other: Phrase): boolean {
  const small = Math.min(one.size, other.size);
  const large = Math.max(one.size, other.size);
  return Math.abs(one.baseline - other.baseline) < 0.5 * small && large < 1.5 * small;
}

function chained(blobs: Blob[]): Blob[][] {
  const chains: Blob[][] = [];
  let open: { members: Blob[]; end: Box }[] = [];
  for (const blob of blobs.sort((a, b) => a.x - b.x)) {
    open = open.filter(({ end }) => blob.x - end.x - end.width < 2 * end.height);
    let best: (typeof open)[number] | undefined;
    let most = 0;
    for (const chain of open) {
      const { x, y, width, height } = chain.end;
      const overlap = Math.min(y + height, blob.y + blob.height) - Math.max(y, blob.y);
      const small = Math.min(height, blob.height);
      const large = Math.max(height, blob.height);
      const fits = overlap > 0.55 * small && large < 2.8 * small && blob.x - x - width < 1.2 * large;
      if (fits && overlap > most) {
        best = chain;
        most = overlap;
      }
    }
    if (best) {
      best.members.push(blob);
      best.end = boxOf(best.members.slice(-3));
    } else open.push({ members: (chains[chains.length] = [blob]), end: blob });
  }
  return chains;
}

function phraseOf(blobs: Blob[]): Phrase {
  const heights = blobs.map(({ height }) => height);
  const size = quantile(heights, 0.8);
  const bottoms = blobs.filter(({ height }) => height > 0.62 * size).map(({ y, height }) => y + height);
  return { blobs, box: boxOf(blobs), baseline: quantile(bottoms, 0.35), size };
}

/** The phrase to which a point, dash or accent belongs. */
function hostOf(mark: Blob, phrases: Phrase[]): Phrase | undefined {
  const middle = mark.y + mark.height / 2;
  let host: Phrase | undefined;
  let least = Infinity;
  for (const phrase of phrases) {
    const { box, baseline, size } = phrase;
    if (middle < baseline - 1.4 * size || middle > baseline + 0.25 * size) continue;
    const aside = Math.max(0, box.x - mark.x - mark.width, mark.x - box.x - box.width);
    const distance = aside + 2 * Math.max(0, baseline - size - middle, middle - baseline);
    if (aside < 1.5 * size && distance < least) {
      host = phrase;
      least = distance;
    }
  }
  return host;
}
