import { isSameTest, isUnit } from '../../catalogue/index.js';
import type { Candidate } from './candidates.js';
import { type Column, nearestColumn } from '../tables/columns.js';
import { flagOf } from '../notation/flags.js';
import { distanceTo, has, type Layout } from '../tables/layout.js';
import { type Cell, cellOf, gapBetween } from '../text/lines.js';
import { isAmount, isValue, type Piece } from './pieces.js';

const BLOOD_GROUP = /^["']?(?:AB?|B|O)["']?(?: ?(?:Rh ?\(?D?\)? ?)?(?:[-+](?:ve)?|pos\w*|neg\w*))?$/i;

/** The pieces of a line that may be its value, from the left. */
export function valuesOf({ pieces, name, line, isInline }: Candidate, layout: Layout): Piece[] {
  // Beside a blood group, "A" is no flag.
  const group = pieces.find(({ cell }) => BLOOD_GROUP.test(cell.text))?.cell;
  if (group && name && ['ABO', 'ABO Rh'].some((test) => isSameTest(name.text, test)))
    return [{ ...group, kind: 'word', cell: group, isAside: false }];
  const isHeaded = has(layout, 'value') && !isInline;
  let open = pieces.filter((piece, at) => mayBeValue(piece, pieces[at - 1]) && !isSiteCode(piece, pieces));
  if (isHeaded)
    open = open.filter((piece) => piece.kind !== 'number' || numberColumn(piece, open, layout)?.role === 'value');
  else if (
    name &&
    open.some((piece) => piece.left > name.left) &&
    !(layout.values && layout.values.right < name.left)
  ) {
    open = open.filter((piece) => piece.left > name.left);
  }
  const numbers = open.filter((piece) => piece.kind === 'number');
  const others = open.filter((piece) => piece.kind !== 'number' && (isInline || isPlacedAsValue(piece, layout)));
  const isPlaced = (cell: Cell): boolean => !isInline && distanceTo(cell, layout, 'value') < 0;
  if (numbers.length) {
    // A bound before a number may be the result, and the number an earlier one.
    const rivals = others.filter((piece) => !flagOf(piece.text) && (isPlaced(piece) || isRival(piece, pieces, layout)));
    const apart = rivals.filter((piece) => !numbers.some(({ cell }) => cell === piece.cell));
    return [...numbers, ...apart].sort((a, b) => a.left - b.left);
  }
  const chosen = others.find(isPlaced) ?? others[0];
  if (chosen) return [withItsWords(chosen, pieces)];
  const cell = pieces.find((piece) => !piece.isAside && piece.kind !== 'date' && isPlaced(piece.cell))?.cell;
  const isOwnCell = cell && cell !== name && cell.words.length <= 4 && cell.right - cell.left < 16 * line.height;
  const isUnderValue = cell && (isHeaded ? nearestColumn(cell, layout.columns)?.role === 'value' : true);
  if (!isOwnCell || !isUnderValue || !/[\p{L}\d]/u.test(cell.text) || isUnit(cell.text)) return [];
  return [{ ...cell, kind: 'text', cell, isAside: false }];
}

function isRival(piece: Piece, pieces: Piece[], layout: Layout): boolean {
  const amounts = pieces.filter(isAmount);
  return !has(layout, 'value') && piece.kind === 'bound' && amounts[0] === piece && amounts.length > 2;
}

/** The 01 that ends a row says which site did the test. */
function isSiteCode(piece: Piece, pieces: Piece[]): boolean {
  const hasUnitOrRange = pieces.some(({ kind }) => kind === 'unit' || kind === 'interval');
  return /^0\d$/.test(piece.text) && piece === pieces.at(-1) && hasUnitOrRange;
}

/** An amount is not the value if a label in its cell explains it, as in "Male: 13-17" or "Stage 3". */
function mayBeValue(piece: Piece, before: Piece | undefined): boolean {
  if (piece.isAside || !isValue(piece)) return false;
  return !(before?.cell === piece.cell && before.kind === 'text' && /\p{L}{2}|:/u.test(before.text));
}

/** Order tells more than place where each column has its number, as headings are often not aligned as their cells are. */
function numberColumn(piece: Piece, open: Piece[], { columns }: Layout): Column | undefined {
  const numeric = columns.filter(({ role }) => ['value', 'previous', 'low', 'high'].includes(role));
  const numbers = open.filter((other) => other.kind === 'number');
  const under = nearestColumn(piece, columns);
  if (under && gapBetween(piece, under) < 0 && under.role !== 'flag' && under.role !== 'unit') return under;
  if (numbers.length === numeric.length && numeric.length > 1) return numeric[numbers.indexOf(piece)];
  if (under?.role === 'other' || (under?.role === 'range' && numbers.length > 1)) return under;
  return nearestColumn(piece, numeric);
}

function isPlacedAsValue(piece: Piece, layout: Layout): boolean {
  const distance = distanceTo(piece, layout, 'value');
  const rivals = layout.columns.filter(({ role }) => role === 'previous' || role === 'other');
  if (rivals.some((column) => gapBetween(piece, column) < distance)) return false;
  if (distance === Infinity) return distanceTo(piece, layout, 'range') >= 0;
  return distance <= distanceTo(piece, layout, 'range');
}

/** "Positive for E. coli" is not "Positive", and "Not really negative" is not "Negative". */
function withItsWords(value: Piece, pieces: Piece[]): Piece {
  const own = pieces.filter((piece) => piece.cell === value.cell && piece.left >= value.left);
  const end = own.findIndex((piece) => piece !== value && piece.kind !== 'text');
  const words = own.slice(0, end < 0 ? undefined : end);
  if (value.kind !== 'word' || words.length < 2) return value;
  return { ...value, ...cellOf(words.flatMap((piece) => piece.words)), kind: 'text' };
}
