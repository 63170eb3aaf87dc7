import { isKnownName, isSameTest, isUnit, specimenIn } from '../../catalogue/index.js';
import type { Doubt } from '../extraction.js';
import { type Candidate, tidyName } from './candidates.js';
import { type Column, isForAbnormal, isForPatients, nearestColumn } from '../tables/columns.js';
import { sideOfAmount } from '../results/confidence.js';
import { type Flag, flagOf, gravestOf, isSideless } from '../notation/flags.js';
import { labelOf } from '../header/labels.js';
import { distanceTo, type Layout } from '../tables/layout.js';
import { type Cell, cellOf, gapBetween, joinText, textOf } from '../text/lines.js';
import { markOf } from '../notation/numbers.js';
import { isAmount, isLimit, type Piece } from './pieces.js';
import { valuesOf } from './row-values.js';
import { rangeOf, valueOf } from '../notation/values.js';
import { CATEGORY, METHOD, NO_VALUE, OUTCOME, plain, QUALIFIER, ROW_STATUS } from '../text/vocabulary.js';
import type { Row } from './row.js';

const OUTSIDE = 'The value is outside the column of values';

/** Returns no row if the line has no value, and two for a percentage with its absolute count. */
export function rowsOf(candidate: Candidate, layout: Layout): Row[] {
  const { pieces } = candidate;
  const values = valuesOf(candidate, layout);
  const [first, second] = values;
  if (!first) return [];
  if (!second) return [rowOf(candidate, first, pieces, layout)];
  const halves = [
    pieces.filter((piece) => piece.left < second.left),
    pieces.filter((piece) => piece.left >= second.left),
  ];
  const pair = [first, second].map((value, at) => rowOf(candidate, value, halves[at] ?? [], layout));
  const units = new Set(pair.map((row) => row.unit?.text));
  if (values.length === 2 && units.size === 2 && !units.has(undefined)) {
    return pair.map((row) => ({ ...row, doubts: row.doubts.filter(({ reason }) => reason !== OUTSIDE) }));
  }
  const row = rowOf(candidate, values.find((value) => value.kind === 'number') ?? first, pieces, layout);
  row.doubts.push({
    field: 'value',
    reason: `The line has several values: ${values.map(({ text }) => text).join(', ')}`,
  });
  return [row];
}

function rowOf({ line, name, isInline }: Candidate, value: Piece, all: Piece[], layout: Layout): Row {
  const columns = isInline ? [] : layout.columns;
  const pieces = all.filter((piece) => gapBetween(piece, value) >= -1e-6 && piece !== value);
  const roleOf = (piece: Piece): string | undefined => nearestColumn(piece.cell, columns)?.role;
  const current = pieces.filter((piece) => !isOfEarlier(piece, value, layout, columns));
  const column = nearestColumn(value, columns, ['value']);
  const ranges = rangesOf(current, value, layout, columns);
  const flags = current.filter(
    (piece) => isFlag(piece, value, ranges, current) && !(roleOf(piece) === 'other' && piece.text.length < 3),
  );
  const printed = flags.map((piece) => flagOf(joinText(piece.words)) ?? flagOf(piece.text));
  const unflagged = current.filter((piece) => !flags.includes(piece));
  const [nameText, unitInName] = splitUnit(name);
  const unit = unitOf(current, value, columns) ?? unitInName ?? headingUnit(column, value);
  const distance = distanceTo(value, layout, 'value');
  const row: Row = {
    line,
    name: nameText,
    nameCells: name ? [name] : [],
    value,
    unit,
    ranges,
    rangeText: rangeTextOf(ranges, unflagged, value, columns),
    flag: gravestOf(printed) ?? (column && isForAbnormal(column) ? 'A' : undefined),
    isInColumn: distance < 2 * line.height,
    specimenText: pieces.find((piece) => roleOf(piece) === 'specimen')?.cell.text,
    date: current.find((piece) => piece.kind === 'date' && !piece.text.includes(':') && !datesEarlier(piece, columns))
      ?.text,
    owner: line.cells.find((cell) => isForPatients(nearestColumn(cell, columns)))?.text,
    doubts: [],
  };
  row.flag ??= flagBeforeName(row);
  row.doubts.push(...placeDoubts(row, current, layout));
  for (const { text } of leftoversOf(row, current, columns))
    row.doubts.push({ field: 'value', reason: `The line also says "${text}"` });
  if (name) readBesideName(row, name, columns);
  return row;
}

/** A mark before the name may also be a bullet or a footnote, so it is a flag only if the value bears it out. */
function flagBeforeName({ line, value, ranges: [range, another] }: Row): Flag | undefined {
  const mark = /^(?:\*|\+\+?|--) /.exec(textOf(line))?.[0];
  if (!mark || !range || another) return undefined;
  const point = markOf([value.text, range.text]) ?? '.';
  const side = sideOfAmount(valueOf(value.text, point), rangeOf(range.text, point));
  return (side === 'H' && mark !== '-- ') || (side === 'L' && !mark.includes('+')) ? side : undefined;
}

/** A further cell of words in no column of its own may be the specimen, or the rest of the name. */
function readBesideName(row: Row, name: Cell, columns: Column[]): void {
  const cell = row.line.cells.find(({ left }) => left > name.right);
  if (!cell || cell.right > row.value.left) return;
  if (!/^\(?\p{L}{2}/u.test(cell.text) || isUnit(cell.text) || flagOf(cell.text)) return;
  const column = nearestColumn(cell, columns);
  if (column && column.role !== 'name' && gapBetween(cell, column) < 0) return;
  const joined = `${row.name} ${cell.text}`;
  if (specimenIn(cell.text) && !isKnownName(cell.text)) row.specimenText ??= cell.text;
  else if (isSameTest(row.name, cell.text)) return;
  else if (isKnownName(joined) && !METHOD.test(plain(cell.text))) {
    row.name = joined;
    row.nameCells = [cellOf([...name.words, ...cell.words])];
  } else if (isKnownName(cell.text) || QUALIFIER.test(plain(cell.text))) {
    row.doubts.push({ field: 'test_name', reason: `"${cell.text}" beside the name may belong to it` });
  }
}

function isOfEarlier(piece: Piece, value: Piece, layout: Layout, columns: Column[]): boolean {
  if (piece.cell === value.cell) return false;
  const column = nearestColumn(piece.cell, columns);
  if (column && gapBetween(piece.cell, column) > 0 && (piece.kind === 'unit' || piece.kind === 'interval'))
    return false;
  return column?.role === 'previous' && gapBetween(piece.cell, column) < distanceTo(piece, layout, 'range');
}

/** A bare "Date" column after the column of earlier results dates those results. */
function datesEarlier(piece: Piece, columns: Column[]): boolean {
  const column = nearestColumn(piece, columns);
  if (!column || labelOf(column.heading) !== 'date') return false;
  return columns[columns.indexOf(column) - 1]?.role === 'previous';
}

function isFlag(piece: Piece, value: Piece, ranges: Piece[], pieces: Piece[]): boolean {
  if (ranges.includes(piece) || !(piece.kind === 'flag' || (piece.kind === 'word' && flagOf(piece.text)))) return false;
  const own = pieces.filter((other) => other.cell === piece.cell);
  const range = own.find((other) => ranges.includes(other) && other.left > piece.left);
  const isLabel = piece.text.length > 2 && range !== undefined && !isBorneOut(piece, value, range);
  return !isLabel && !own.some((other) => other.kind === 'text' && /\p{L}{3}/u.test(other.text));
}

/** "Low 12 - 16" names a band, unless the value is below that range: then it is the value's flag. */
function isBorneOut(word: Piece, value: Piece, range: Piece): boolean {
  const flag = flagOf(word.text);
  const side = sideOfAmount(valueOf(value.text, '.'), rangeOf(range.text, '.'));
  return (side === 'H' || side === 'L') && (isSideless(flag) || Boolean(flag?.startsWith(side)));
}

function rangesOf(pieces: Piece[], value: Piece, layout: Layout, columns: Column[]): Piece[] {
  const [low, high] = (['low', 'high'] as const).map((role) =>
    pieces.find(
      (piece) => piece.kind === 'number' && nearestColumn(piece, columns, ['value', 'low', 'high'])?.role === role,
    ),
  );
  const bound = low ?? high;
  if (bound) {
    const text = low && high ? `${low.text} - ${high.text}` : `${low ? '>=' : '<='}${bound.text}`;
    return [{ ...bound, words: [low, high].flatMap((end) => end?.words ?? []), text, kind: 'interval' }];
  }
  const amounts = pieces.filter((piece) => isLimit(piece) || (piece.kind === 'number' && /^1 ?:/.test(piece.text)));
  const placed = amounts.filter(
    (piece) => nearestColumn(piece.cell, columns)?.role !== 'other' || distanceTo(piece, layout, 'range') < 0,
  );
  if (placed.length) return placed;
  const isWordRange = (piece: Piece): boolean =>
    piece.kind === 'word' && (!flagOf(piece.text) || (!isAmount(value) && distanceTo(piece, layout, 'range') < 0));
  return pieces.filter(isWordRange).slice(0, 1);
}

function rangeTextOf(ranges: Piece[], pieces: Piece[], value: Piece, columns: Column[]): string | undefined {
  const cells = new Set(ranges.map((range) => range.cell));
  const parts = pieces.filter(
    (piece) =>
      ranges.includes(piece) ||
      (piece.kind !== 'unit' &&
        piece.kind !== 'remark' &&
        piece.cell !== value.cell &&
        cells.has(piece.cell) &&
        /\p{L}{2}|:/u.test(piece.text)),
  );
  if (parts.length) return joinText(parts);
  return pieces.find(
    (piece) =>
      piece.kind === 'text' &&
      nearestColumn(piece.cell, columns)?.role === 'range' &&
      piece.cell !== value.cell &&
      /\d/.test(piece.cell.text),
  )?.cell.text;
}

/** A unit that is not known is kept as it is printed, if it stands where a unit would. */
function unitOf(pieces: Piece[], value: Piece, columns: Column[]): Cell | undefined {
  const isUnderUnit = (piece: Piece): boolean => nearestColumn(piece, columns)?.role === 'unit';
  const units = pieces.filter((piece) => piece.kind === 'unit');
  const known = units.find((piece) => piece.cell === value.cell) ?? units.find(isUnderUnit) ?? units[0];
  if (known) {
    const own = pieces.filter((piece) => piece.cell === known.cell);
    const isPart =
      own.length > 1 && own.every((piece) => piece === known || (piece.kind === 'text' && !piece.text.endsWith(':')));
    return isPart && known.cell !== value.cell && own.length < 3 ? known.cell : known;
  }
  return pieces.find(
    (piece) =>
      piece.kind === 'text' &&
      piece.words.length <= 3 &&
      /[\p{L}%]/u.test(piece.text) &&
      !CATEGORY.test(plain(piece.text)) &&
      !/:|^n\/a$/i.test(piece.text) &&
      (isUnderUnit(piece) || (value.kind !== 'word' && /\S\/\p{L}/u.test(piece.text))),
  );
}

function splitUnit(name: Cell | undefined): [string, Cell | undefined] {
  const text = tidyName(name?.text ?? '');
  const [, rest, unit] =
    /^(.+?)(?: ?[([]|, )([^()[\]]*[/%][^()[\]]*|fL|pg|s)[)\]]?$/.exec(text) ?? /^(.+) (\S+\/\S+)$/.exec(text) ?? [];
  return name && rest && unit && isUnit(unit) ? [rest, { ...name, text: unit }] : [text, undefined];
}

function headingUnit(column: Column | undefined, value: Piece): Cell | undefined {
  const text = /^%$|(?<=\().+(?=\)$)/.exec(column?.heading ?? '')?.[0];
  return text && isUnit(text) ? { ...value, text } : undefined;
}

function placeDoubts({ value, line, unit, ranges, isInColumn }: Row, pieces: Piece[], layout: Layout): Doubt[] {
  const reasons: string[] = [];
  const distance = distanceTo(value, layout, 'value');
  if (value.kind === 'text') reasons.push('The value is neither a number nor a usual word');
  if (!isInColumn && distance < Infinity && !(unit && ranges.length)) reasons.push(OUTSIDE);
  const earlier = nearestColumn(value, layout.columns, ['previous']);
  const own = nearestColumn(value, layout.columns, ['value']);
  if (earlier && own && gapBetween(value, earlier) < 2 * gapBetween(value, own) && gapBetween(value, own) > 0) {
    reasons.push('The value may be an earlier result');
  }
  if (value.kind !== 'number' && value.kind !== 'word' && !ranges.length && !isInColumn && !layout.isInline) {
    reasons.push('The value may be a reference range');
  }
  const areBothBounds = value.kind === 'bound' && ranges[0]?.kind === 'bound' && !ranges[0].isAside;
  if (areBothBounds && distance === Infinity && !layout.isInline)
    reasons.push('The value and the range may be the other way round');
  const withdrawn = line.cells.find(({ text }) => NO_VALUE.test(plain(text)) && !/^n\W?a$|appli|aplica|\d/i.test(text));
  if (withdrawn) reasons.push(`The line also says "${withdrawn.text}"`);
  const before = pieces.findLast((piece) => piece.left < value.left);
  const stray = pieces.find(
    (piece) =>
      (piece.kind === 'text' || (piece.kind === 'number' && piece.cell === value.cell)) &&
      piece !== unit &&
      (piece.cell === value.cell
        ? gapBetween(piece, value) < line.height
        : /^[-<>≤≥=«»‹›−–]+$/.test(piece.text) &&
          piece === before &&
          (/[^-−–]/.test(piece.text) || gapBetween(piece, value) < 4 * line.height)),
  );
  if (stray && isAmount(value)) reasons.push(`"${stray.text}" beside the value may belong to it`);
  return reasons.map((reason) => ({ field: 'value', reason }));
}

/** What a result's line says after its value that is not its unit, range, flag, method or status. */
function leftoversOf({ value, unit, ranges, rangeText }: Row, pieces: Piece[], columns: Column[]): Piece[] {
  return pieces.filter((piece) => {
    const isUsed = [unit, ...ranges].some((part) => part && gapBetween(piece, part) < 0);
    if (isUsed || piece.left < value.right || rangeText?.includes(piece.text)) return false;
    const column = nearestColumn(piece.cell, columns);
    const role = column && gapBetween(piece.cell, column) < 0 ? column.role : undefined;
    const words = plain(piece.text);
    if (piece.kind !== 'text' || ROW_STATUS.test(words) || METHOD.test(words) || isKnownName(piece.text)) return false;
    if (OUTCOME.test(words)) return role !== 'range';
    return (role === 'flag' || role === 'value') && /[\p{L}<>+]/u.test(piece.text);
  });
}
