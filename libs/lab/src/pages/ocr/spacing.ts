import { type Box, boxOf } from '../page.js';
import type { Blob } from './blobs.js';
import type { Phrase } from './phrases.js';

/** All measures here are in letter heights. No common font leaves this much between two broad letters. */
const SPACE = 0.37;
/** A typewriter leaves up to this much beside a point or a bracket. */
const TYPED_SPACE = 0.8;

/**
 * Divides a line's ink at the gaps that are plainly spaces. Tesseract overlooks spaces between digits and letters,
 * and then the point too: 4.6 L becomes 46L. Narrower gaps are left for it to judge.
 */
export function spaced(line: Phrase[], letter: number): Phrase[] {
  const pieces: Phrase[] = [];
  let previous: Box | undefined;
  for (const phrase of line) {
    const size = Math.max(phrase.size, letter);
    for (const blobs of charactersOf(phrase.blobs)) {
      const box = boxOf(blobs);
      const last = pieces.at(-1);
      const gap = last ? (box.x - last.box.x - last.box.width) / size : Infinity;
      const isLevel = last && Math.abs(last.baseline - phrase.baseline) < 0.25 * size;
      if (last && previous && isLevel && gap < leastSpace(previous, box, size)) {
        last.blobs.push(...blobs);
        last.box = boxOf([last.box, box]);
      } else pieces.push({ ...phrase, blobs, box });
      previous = box;
    }
  }
  return pieces;
}

/** What a piece without letters or digits is, since OCR makes anything of a mark that stands alone. */
export function markOf({ blobs, box, baseline, size }: Phrase): string | undefined {
  const top = (baseline - box.y) / size;
  const bottom = (baseline - box.y - box.height) / size;
  if (top < 0.3 && blobs.every(({ width }) => width < 0.35 * size)) return '.'.repeat(blobs.length);
  if (blobs.length > 1) return undefined;
  if (top - bottom < 0.25 && box.width > 1.3 * box.height && bottom > 0.1 && top < 0.75) return '-';
  const isStar = bottom > 0.27 && top > 0.8 && top - bottom > 0.3 && Math.abs(box.width / box.height - 1) < 0.3;
  return isStar && (blobs[0]?.area ?? 0) < 0.72 * box.width * box.height ? '*' : undefined;
}

/** Blobs that stand over each other, as in i, ä or a colon. */
function charactersOf(blobs: Blob[]): Blob[][] {
  const characters: Blob[][] = [];
  let reach = -1;
  for (const blob of blobs) {
    if (blob.x < reach) characters.at(-1)?.push(blob);
    else characters.push([blob]);
    reach = Math.max(reach, blob.x + blob.width);
  }
  return characters;
}

function leastSpace(left: Box, right: Box, size: number): number {
  const isNarrow = ({ width }: Box): boolean => width < 0.45 * size;
  const isPoint = (box: Box): boolean =>
    box.width < 0.33 * size && box.height < 0.8 * size && box.height > 0.7 * box.width;
  const isBracket = (box: Box): boolean => isNarrow(box) && box.height > 1.13 * size;
  if ([left, right].some((box) => isPoint(box) || isBracket(box))) return TYPED_SPACE;
  // A 1 is as widely spaced as other digits.
  const isOne = (box: Box): boolean => isNarrow(box) && box.height > 0.8 * size;
  return SPACE + (isOne(left) ? 0.14 : 0) + (isOne(right) ? 0.08 : 0);
}
