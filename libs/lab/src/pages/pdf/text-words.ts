import type { Word } from '../page.js';
import type { Glyph } from './glyphs.js';

/** The gap is in ems. The narrowest spaces of common fonts are about 0.2. */
const WORD_GAP = 0.17;
/** The width is in ems. An f, i or l is narrower, and a ligature of two is wider. */
const WIDEST_STEM = 0.47;
const ASCENT = 0.8;
/** A capital alone may be a flag. */
const MARKS = /^(?:(?:\d\d?|[a-z†‡§]|[A-Z](?=,))(?:,|$))+$/;
/** A raised digit belongs to these, as in mm³, FT⁴, CO² and Ca²⁺. */
const TAKES_DIGIT = /(?:^|\P{L})(?:[cdmµμu]?m|[fF]T|\p{L}{0,2}O|Ca|Mg)$/u;

interface Piece extends Omit<Glyph, 'run'> {
  /** Whether a space was drawn after it. */
  isClosed: boolean;
  isRaised: boolean;
  /** Where the footnote marks after it end. */
  marksEnd?: number;
}

/** Words by where their characters stand, however the file divides them into runs. */
export function wordsOf(glyphs: Glyph[]): Word[] {
  return joined(piecesOf(withoutOverprint(glyphs)))
    .sort((a, b) => Math.round(a.baseline) - Math.round(b.baseline) || a.left - b.left)
    .map(({ text, left, right, baseline, size, isPale }) => ({
      text: text.toWellFormed().normalize('NFC'),
      box: { x: left, y: baseline - ASCENT * size, width: right - left, height: size },
      confidence: 1,
      ...(isPale && { isPale }),
    }));
}

/** Some printers make bold by drawing the text again, a hair to the side. */
function withoutOverprint(glyphs: Glyph[]): Glyph[] {
  const drawn = new Map<string, Glyph[]>();
  return glyphs.filter((glyph, index) => {
    const previous = glyphs[index - 1];
    const isLigature = previous?.run === glyph.run && previous.left === glyph.left && glyph.text === 'f';
    const band = Math.round(glyph.baseline / 4);
    const covers = (other: Glyph): boolean =>
      Math.abs(other.left - glyph.left) < 0.4 * (glyph.right - glyph.left) &&
      Math.abs(other.baseline - glyph.baseline) < 0.15 * glyph.size;
    if (!isLigature && [-1, 0, 1].some((step) => drawn.get(glyph.text + (band + step))?.some(covers))) return false;
    const key = glyph.text + band;
    if (!drawn.has(key)) drawn.set(key, []);
    drawn.get(key)?.push(glyph);
    return true;
  });
}

/** Drawing order comes first, so that a name that runs over the next column is not shuffled into its value. */
function piecesOf(glyphs: Glyph[]): Piece[] {
  const pieces: Piece[] = [];
  let previous: Glyph | undefined;
  for (const glyph of glyphs) {
    const last = pieces.at(-1);
    if (glyph.text.trim() === '') {
      if (last && Math.abs(glyph.left - last.right) < glyph.size / 2) last.isClosed = true;
      continue;
    }
    const isNext = previous?.run === glyph.run && glyph.left >= previous.left;
    if (last && isNext && !last.isClosed && glyph.left - last.right < WORD_GAP * glyph.size) {
      last.text += glyph.text;
      // The letters of a ligature all start at its left, and may each have only their own width.
      const width = glyph.right - glyph.left;
      const isStacked = previous?.text === 'f' && previous.left === glyph.left && width < WIDEST_STEM * glyph.size;
      last.right = isStacked ? last.right + width : Math.max(last.right, glyph.right);
    } else pieces.push({ ...glyph, isClosed: false, isRaised: false });
    previous = glyph;
  }
  return pieces;
}

function joined(pieces: Piece[]): Piece[] {
  const words: Piece[] = [];
  let open: Piece[] = [];
  for (const piece of pieces.sort((a, b) => a.left - b.left)) {
    open = open.filter((word) => (word.marksEnd ?? word.right) + word.size > piece.left);
    const marked = open.find((candidate) => isFootnoteOf(candidate, piece));
    if (marked) {
      marked.marksEnd = piece.right;
      continue;
    }
    const word = open.find((candidate) => !candidate.isClosed && continues(candidate, piece));
    if (word) append(word, piece);
    else {
      words.push(piece);
      open.push(piece);
    }
  }
  return words;
}

/** A raised mark after a name points to a note or a site, and is no part of the name. */
function isFootnoteOf(word: Piece, piece: Piece): boolean {
  const rise = (word.baseline - piece.baseline) / word.size;
  const gap = (piece.left - (word.marksEnd ?? word.right)) / word.size;
  if (rise < 0.15 || rise > 0.6 || gap < -0.3 || gap > 0.6 || piece.size > 0.9 * word.size) return false;
  if (!MARKS.test(piece.text) || !/\p{L}.|.\p{L}/u.test(word.text) || /(?<![\d.,])10$/.test(word.text)) return false;
  return !(/^[234]$/.test(piece.text) && TAKES_DIGIT.test(word.text));
}

function continues(word: Piece, piece: Piece): boolean {
  if (word.isPale !== piece.isPale) return false;
  const size = Math.max(word.size, piece.size);
  const gap = piece.left - word.right;
  if (gap >= WORD_GAP * size || gap < -0.3 * size) return false;
  const rise = word.baseline - piece.baseline;
  if (Math.abs(rise) < 0.15 * size) return true;
  // Raised or lowered: an exponent or index belongs to its word, a footnote's letter or a flag does not.
  if (rise > 0) return rise < 0.6 * size && /^-?\d+$/.test(piece.text);
  return rise > -0.35 * size && piece.size < word.size;
}

/** 10 with a raised 9 must not become 109. */
function append(word: Piece, piece: Piece): void {
  const isRaised = word.baseline - piece.baseline >= 0.15 * Math.max(word.size, piece.size);
  word.text += isRaised && !word.isRaised && /\d$/.test(word.text) ? `^${piece.text}` : piece.text;
  word.right = Math.max(word.right, piece.right);
  word.isClosed = piece.isClosed;
  word.isRaised = isRaised;
}
