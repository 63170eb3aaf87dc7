import { isUnit } from '../../catalogue/index.js';
import type { Word } from '../../pages/page.js';
import { flagOf } from '../notation/flags.js';
import { type Cell, cellOf, partOf } from '../text/lines.js';
import { type Shape, shapeOf, unbracketed } from '../notation/values.js';
import { anyOf, plain } from '../text/vocabulary.js';

/** A run of words within a cell, named for what it looks like. */
export interface Piece extends Cell {
  kind: Shape | 'unit' | 'flag' | 'date' | 'cue' | 'remark' | 'text';
  cell: Cell;
  /** Whether brackets or a word such as "Ref:" show that it is not the value. */
  isAside: boolean;
}

const DATE = /^\(?(?:\d{1,4}([-/.])(?:\d{1,2}|\p{L}{3})\1\d{2,4}|(?:0\d|1\d|2[0-3]):[0-5]\d(?::\d\d)?)\)?,?$/u;
const WORDED_DATE = /^(?:\d\d? \p{Lu}\p{L}{2,8}|\p{Lu}\p{L}{2,8} \d\d?,) 20\d\d$/u;
const CUE = anyOf(
  `(ref|reference|normal)( (range|interval|values?))?, range, rr, nr, v ?r, v ?n, (valor(es)?|rango|intervalo) de referencia,
  referencia, rango, viite(arvot?|vali|alue)?`,
);
const LONGEST_RUN = 7;
/** A longer cell is prose. */
const LONGEST_CELL = 24;

export const isLimit = ({ kind }: Piece): boolean => kind === 'bound' || kind === 'interval';
export const isAmount = (piece: Piece): boolean => piece.kind === 'number' || isLimit(piece);
export const isValue = (piece: Piece): boolean => piece.kind === 'word' || isAmount(piece);

export function piecesOf(cell: Cell): Piece[] {
  if (cell.words.length > LONGEST_CELL) return [{ ...cell, kind: 'text', cell, isAside: false }];
  const words = cell.words.flatMap(unglued);
  const pieces: Piece[] = [];
  for (let at = 0; at < words.length;) {
    const [kind, length] = runAt(words, at);
    const last = pieces.at(-1);
    const isContinued = kind === 'text' && last?.kind === 'text';
    const run = cellOf([...(isContinued ? last.words : []), ...words.slice(at, at + length)]);
    if (isContinued) pieces.pop();
    const isAside = /^[([](?![-+]+\))/.test(run.text) || last?.kind === 'cue';
    pieces.push({ ...run, text: kind === 'text' ? run.text : bare(run.text), kind, cell, isAside });
    at += length;
  }
  return pieces;
}

/** Brackets that belong to the text, as in `(+)` or `x10(3)`, stay. */
function bare(text: string): string {
  return /^\([-+]+\)$|^[^([]+\(.*\)$/.test(text) ? text : unbracketed(text);
}

function runAt(words: Word[], at: number): [Piece['kind'], number] {
  const texts = words.slice(at, at + LONGEST_RUN).map((word) => word.text);
  if (DATE.test(texts[0] ?? '')) return ['date', 1];
  if (texts.length > 2 && WORDED_DATE.test(texts.slice(0, 3).join(' '))) return ['date', 3];
  for (let length = texts.length; length > 0; length--) {
    const printed = texts.slice(0, length).join(' ');
    const text = bare(printed);
    const shape = shapeOf(text);
    const next = texts[length] ?? '';
    // In "140 135 - 145" the space is no thousands separator.
    if (shape === 'number' && length > 1 && /^[-–]/.test(next)) continue;
    if (shape) return [shape, length];
    if (length > 4 || !text) continue;
    // Hospital systems point to interpretive data and footnotes with i1 and f1.
    if (length === 1 && /^(\([Cc](alc|ALC)\w*\.?\)|[if]\d)$/.test(printed)) return ['remark', 1];
    if (CUE.test(plain(text)) && /^\D+$/.test(text)) return ['cue', length];
    if (flagOf(printed)) return ['flag', length];
    if (isUnitRun(text, texts.slice(0, length))) return ['unit', length];
  }
  return ['text', 1];
}

/** The catalogue forgives spaces, and would take the flag of "U L" or the value of "10 g/L" as part of a unit. */
function isUnitRun(text: string, words: string[]): boolean {
  const first = words[0] ?? '';
  const last = words.at(-1) ?? '';
  if (words.length > 1) {
    if (flagOf(first) ?? (words.at(-2)?.endsWith('/') ? undefined : flagOf(last))) return false;
    if (shapeOf(bare(last)) || (shapeOf(first) && !/^10 (?:[\^*eE]|(?:3|6|9|12) ?\/)/.test(text))) return false;
  }
  return /[\p{L}%‰]/u.test(text) && isUnit(text);
}

/** Splits words such as `*5.4`, `5.4H`, `45%` and `Glucose:95`. */
function unglued(word: Word): Word[] {
  const { text } = word;
  if (!/\d/.test(text) || text.length > 40) return /^\p{L}{3,}\*+$/u.test(text) ? cut(word, text.indexOf('*')) : [word];
  const before = /^(?:[*↑↓▲▼!]+|[HL](?=\d+[.,]\d+$)|\(?\p{L}[^:]*[:=])(?=[<>]?-?\d)/u.exec(text)?.[0];
  if (before) return cut(word, before.length);
  const [, amount = '', after = ''] = /^([(<>≤≥=-]*[\d.,]*\d(?:[-–][\d.,]*\d)?)([^\d.,].*)$/.exec(text) ?? [];
  if (!/[^)\]]/.test(after) || (/^\(?10$/.test(amount) && /^[\^*eE(³⁶⁹¹]./.test(after))) return [word];
  return (flagOf(after) ?? (/^[\p{L}%/]/u.test(after) && isUnit(bare(after)))) ? cut(word, amount.length) : [word];
}

function cut(word: Word, at: number): Word[] {
  return [partOf(word, 0, at), ...unglued(partOf(word, at, word.text.length))];
}
