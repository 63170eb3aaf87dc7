import { isKnownName, isSameTest, isUnit } from '../../catalogue/index.js';
import { columnsOf } from './columns.js';
import { flagOf } from '../notation/flags.js';
import type { Cell, Line } from '../text/lines.js';
import { shapeOf } from '../notation/values.js';

const MAX_LANES = 4;

/** Puts lines in reading order. Of two tables side by side, the whole left one comes first. */
export function inLanes(lines: Line[], lanes = 1): Line[][] {
  const runs: Line[][] = [];
  let done = 0;
  for (let at = 0; at < lines.length && lanes < MAX_LANES; at++) {
    const line = lines[at];
    const gutter = line && gutterOf(line);
    if (gutter === undefined) continue;
    let from = at;
    let to = at + 1;
    while (from > Math.max(done, at - 3) && respects(lines[from - 1], gutter)) from--;
    while (respects(lines[to], gutter)) to++;
    const zone = lines.slice(from, to);
    const right = side(zone, (cell) => cell.left >= gutter);
    runs.push(
      lines.slice(done, from),
      side(zone, (cell) => cell.left < gutter),
      ...inLanes(right, lanes + 1),
    );
    done = to;
    at = to - 1;
  }
  return [...runs, lines.slice(done)].filter((run) => run.length > 0);
}

function side(lines: Line[], isOnSide: (cell: Cell) => boolean): Line[] {
  return lines.map((line) => ({ ...line, cells: line.cells.filter(isOnSide) })).filter((line) => line.cells.length > 0);
}

/** Returns the position just left of where a second table begins on the line. */
function gutterOf(line: Line): number | undefined {
  const { cells, height } = line;
  if (cells.length < 2 || cells.length > 40) return undefined;
  const columns = columnsOf(line);
  if (columns.length) {
    const second = columns.slice(1).find((column) => column.role === columns[0]?.role);
    const isDouble = ['name', 'value'].every((role) => columns.filter((column) => column.role === role).length > 1);
    return second && isDouble ? second.left - height : undefined;
  }
  const hasValue = (cell: Cell): boolean =>
    shapeOf(cell.text.split(' ')[0] ?? '') !== undefined || /^[*<>]*\d[\d.,]*(?:[*%↑↓]|[HL]\b)/.test(cell.text);
  const isInline = (cell: Cell): boolean => /: ?[<>]?\d/.test(cell.text) && isKnownName(cell.text.split(':')[0] ?? '');
  const isName = (cell: Cell): boolean => /^\p{L}/u.test(cell.text) && !/^[HLNA]$/.test(cell.text) && !hasValue(cell);
  const [first] = cells;
  if (!first || !isName(first) || flagOf(first.text) || (isUnit(first.text) && !isKnownName(first.text)))
    return undefined;
  const isTranslation = (cell: Cell): boolean =>
    isSameTest(first.text, cell.text) &&
    !cells.some(
      ({ left, text }) =>
        left > cell.left && shapeOf(text) !== 'interval' && shapeOf(text.split(' ')[0] ?? '') === 'number',
    );
  const second = cells.find(
    (cell, at) =>
      at > 0 &&
      isName(cell) &&
      (isInline(first) || cells.slice(1, at).some(hasValue)) &&
      (isInline(cell) || (cells.slice(at + 1).some(hasValue) && isKnownName(cell.text) && !isTranslation(cell))),
  );
  return second && second.left - height;
}

/** Whether a line leaves the gutter free, and whatever is right of it begins as a row or a heading does. */
function respects(line: Line | undefined, gutter: number): boolean {
  if (!line || line.cells.some((cell) => cell.left < gutter && cell.right > gutter + line.height)) return false;
  const right = line.cells.filter((cell) => cell.left >= gutter);
  if (!right[0]) return true;
  if (columnsOf(line).length) return columnsOf({ ...line, cells: right }).some((column) => column.role === 'name');
  return right[0].left < gutter + 4 * line.height || right.length > 2;
}
