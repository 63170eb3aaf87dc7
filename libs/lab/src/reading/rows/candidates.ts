import { isKnownName, isUnit } from '../../catalogue/index.js';
import { type Column, nearestColumn } from '../tables/columns.js';
import { flagOf } from '../notation/flags.js';
import { type Cell, cellOf, gapBetween, type Line } from '../text/lines.js';
import { isAmount, isValue, type Piece, piecesOf } from './pieces.js';
import { shapeOf } from '../notation/values.js';
import { METHOD, NO_VALUE, plain } from '../text/vocabulary.js';

/**
 * A line split into a name and pieces, before it is known which piece is the value or whether it is a result at all.
 */
export interface Candidate {
  line: Line;
  name?: Cell;
  isKnown: boolean;
  /** Whether the value follows the name as in a sentence. */
  isInline: boolean;
  pieces: Piece[];
}

const LONGEST_NAME = 12;
/** Matches a code after a name, but not a year, which tells one equation from another. */
const TRAILING_CODE = /^(?:0\d(?:,0\d)*,?|\((?!20[0-2]\d\))\d{4,6}\)|\((?=.*\d)[X\d][\w.]{4}\))$/;

export function candidateOf(line: Line, columns: Column[]): Candidate {
  const cells = withinTable(line, columns).slice(0, 40).map(withoutCodes);
  const split = new Map(cells.map((cell) => [cell, piecesOf(cell)]));
  const named = nameCell(split, columns);
  const others = cells.filter((cell) => cell !== named).flatMap((cell) => split.get(cell) ?? []);
  const pieces = others.filter((piece) => !/^[:=]$/.test(piece.text));
  if (!named) return { line, isKnown: false, isInline: false, pieces };
  const hasNumber = pieces.some((piece) => piece.kind === 'number' && piece.left > named.left);
  const [name, tail] = splitInline(named, split.get(named) ?? [], hasNumber) ?? splitFlag(named);
  return {
    line,
    name,
    isKnown: name.words.length <= LONGEST_NAME && isKnownName(tidyName(name.text)),
    isInline: tail.some((piece) => piece.kind !== 'flag'),
    pieces: [...tail, ...pieces].sort((a, b) => a.left - b.left),
  };
}

/** Whether tests run across the page, with their values or a key below. */
export function namesTests({ cells }: Line): boolean {
  return cells.slice(0, 20).filter(({ text }) => isKnownName(text)).length > 2;
}

export function tidyName(text: string): string {
  return text.replace(/^(?:[•·▪>*+-]+|\(\*\)) ?|(?<=\p{L}{2}|\d|\)) ?⁰[¹²³⁴-⁹]$|[ :=.*†‡]+$/gu, '');
}

/** A test's number before its name, and a code or a site's footnote after it, are no part of the name. */
function withoutCodes(cell: Cell): Cell {
  const { words } = cell;
  if (words.length < 2 || words.length > LONGEST_NAME || !/\p{L}/u.test(cell.text)) return cell;
  const from = /^(?:\d{4,6}|\d\d?[.)])$/.test(words[0]?.text ?? '') ? 1 : 0;
  const to = words.findLastIndex(({ text }) => !TRAILING_CODE.test(text)) + 1;
  if (to <= from || to - from === words.length || isKnownName(tidyName(cell.text))) return cell;
  const rest = cellOf(words.slice(from, to));
  const isFootnoted = !from && /^[^:]*[\p{L})] 0\d(?:, ?0\d)*$/u.test(cell.text) && !isUnit(rest.text);
  return isFootnoted || isKnownName(tidyName(rest.text)) ? rest : cell;
}

/** Notes in the margin start beyond the last heading; a number in the margin ends before the first. */
function withinTable({ cells, height }: Line, columns: Column[]): Cell[] {
  const first = columns[0];
  const last = columns.at(-1);
  if (!first || !last) return cells;
  const note = cells.findIndex((cell) => cell.left > last.right + 3 * height && cell.words.length > 3);
  const start = cells[note - 1];
  const isNumbered = start && start.left > last.right && /^\d+\.$/.test(start.text);
  return cells
    .slice(0, note < 0 ? undefined : note - Number(isNumbered ?? false))
    .filter((cell) => !(first.role === 'name' && cell.right < first.left && /^\d+\.?$/.test(cell.text)));
}

function nameCell(split: Map<Cell, Piece[]>, columns: Column[]): Cell | undefined {
  const cells = [...split.keys()];
  const worded = cells.filter((cell) => /\p{L}/u.test(cell.text) && !NO_VALUE.test(plain(cell.text)));
  if (columns.some((column) => column.role === 'name')) {
    const under = worded.filter((cell) => nearestColumn(cell, columns)?.role === 'name');
    // A short name at the left of a wide column is far from a centred heading, and may be nearer the one before.
    const found = under.find((cell) => isKnownName(tidyName(cell.text))) ?? under[0];
    const startsUnder = worded.find(
      (cell) => nearestColumn({ left: cell.left, right: cell.left }, columns)?.role === 'name',
    );
    return found ?? startsUnder ?? worded.find((cell) => !isUnit(cell.text) && isKnownName(tidyName(cell.text)));
  }
  const texts = worded.filter((cell) => {
    const pieces = split.get(cell) ?? [];
    if (cell === cells[0] && isKnownName(tidyName(cell.text))) return true;
    return pieces.some((piece) => piece.kind === 'text') && !(pieces[0] && isAmount(pieces[0]) && cell !== cells[0]);
  });
  const known = texts.find((cell) => cell.words.length <= LONGEST_NAME && isKnownName(tidyName(cell.text)));
  const isAbbreviation = known && known !== texts[0] && METHOD.test(plain(known.text));
  return known && !isAbbreviation && !/: ?\S/.test(texts[0]?.text ?? '') ? known : texts[0];
}

/** Finds where the name ends in "CA 19-9: 12 U/mL (<37)", or in a name so long that it reaches its value. */
function splitInline(cell: Cell, pieces: Piece[], hasNumber: boolean): [Cell, Piece[]] | undefined {
  const splits: { name: Cell; tail: Piece[]; score: number }[] = [];
  for (const [at, piece] of pieces.entries()) {
    if (at === 0 || piece.isAside || !isValue(piece)) continue;
    const lead = (pieces[at - 2]?.text.slice(-1) ?? '') + (pieces[at - 1]?.text ?? '');
    const start = pieces[at - 1]?.kind === 'flag' && at > 1 && /[*↑↓]|:/.test(lead) ? at - 1 : at;
    const name = cellOf(pieces.slice(0, start).flatMap((before) => before.words));
    const tail = pieces.slice(start);
    if (name.words.length > LONGEST_NAME || /\([^)]*$/.test(name.text)) continue;
    const hasColon = /[:=]$/.test(name.text);
    const isKnown = isKnownName(tidyName(name.text));
    const isClean = tail.every((after) => after.kind !== 'text' || !/\p{L}{2}|\d/u.test(after.text));
    if (!isClean && !(hasColon && isKnown)) continue;
    if (!hasColon && hasNumber && !/\d[.,]\d/.test(piece.text)) continue;
    if (!hasColon && tail.length === 1 && !/\d[.,]\d/.test(piece.text) && isNameEnd(cell, name)) continue;
    splits.push({ name, tail, score: 4 * Number(hasColon) + 2 * Number(isKnown) + Number(piece.kind !== 'interval') });
  }
  const best = splits.sort((a, b) => b.score - a.score)[0];
  return best && [best.name, best.tail];
}

/** Whether a number is the end of the name, as in "CA 125". */
function isNameEnd(whole: Cell, start: Cell): boolean {
  return isKnownName(tidyName(whole.text)) && (!isKnownName(tidyName(start.text)) || /^ca$/i.test(start.text));
}

/** An asterisk or an arrow may stand beside the name instead of the value. */
function splitFlag(cell: Cell): [Cell, Piece[]] {
  const marks = cell.words.filter((word) => /^[↑↓▲▼]+$/.test(word.text) && flagOf(word.text));
  const rest = cell.words.filter((word) => !marks.includes(word));
  if (!marks.length || !rest.length) return [cell, []];
  return [cellOf(rest), piecesOf(cellOf(marks))];
}

/** Whether two cells share a left edge, a right edge or a centre, or else mostly cover each other. */
export function isInLineWith(cell: Cell, other: Cell, height: number): boolean {
  return Math.abs(cell.left - other.left) < 3 * height || (gapBetween(cell, other) < 0 && !shapeOf(cell.text));
}
