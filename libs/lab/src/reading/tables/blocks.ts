import { type Column, columnsOf, isBareDate, isDated } from './columns.js';
import { inLanes } from './lanes.js';
import { type Cell, cellOf, gapBetween, type Line, textOf } from '../text/lines.js';

/** The lines under one set of headings, on one page. */
export interface Block {
  columns: Column[];
  lines: Line[];
  /** Whether the headings are those of a table before it, which may have been laid out otherwise. */
  isInherited: boolean;
  /** The last line of the block's own headings. */
  top?: Line;
}

/** What the rest of the report tells of the dates that head columns. */
export interface Calendar {
  /** Returns the latest of the dates, or undefined if that cannot be told. */
  latest: (dates: string[]) => string | undefined;
  isCollectionDay: (date: string) => boolean;
}

export function blocksOf(pages: Line[][], { latest, isCollectionDay }: Calendar): Block[] {
  const blocks: Block[] = [];
  let columns: Column[] = [];
  for (const lines of pages) {
    for (const run of inLanes(lines)) {
      blocks.push({ columns, lines: [], isInherited: true });
      for (let at = 0; at < run.length; at++) {
        const [headings, length] = headingsAt(run, at);
        if (headings.length) {
          columns = withCurrent(withDatedResult(headings, isCollectionDay), latest);
          blocks.push({ columns, lines: [], isInherited: false, top: run[at + length - 1] });
          at += length - 1;
        } else blocks.at(-1)?.lines.push(...run.slice(at, at + 1));
      }
    }
  }
  return blocks;
}

/** Headings may take two lines, as "Previous" above "result" does. */
function headingsAt(lines: Line[], at: number): [Column[], number] {
  const line = lines[at];
  const next = lines[at + 1];
  if (!line) return [[], 1];
  const own = columnsOf(line);
  const isTight =
    next && next.middle - line.middle < 1.9 * line.height && next.cells.length < 15 && line.cells.length < 15;
  if (!isTight || next.cells.some(({ text }) => /^[+±]+$/.test(text))) return [own, 1];
  const lower = columnsOf(next);
  // "Latest" over a dated column only says what the dates do.
  if (!own.length && lower.length && /^(latest|current)$/i.test(textOf(line))) return [lower, 2];
  if (own.length === 0 && (lower.length === 0 || !/prev|prior|anter|edell|aiem/i.test(textOf(line)))) return [own, 1];
  // Narrow columns bring their headings within one cell.
  const wordsUnder = (column: Column): Cell =>
    cellOf(next.cells.flatMap(({ words }) => words).filter((word) => gapBetween(cellOf([word]), column) < -1e-6));
  const belows = lower.length ? lower.map(wordsUnder) : next.cells;
  const cells = line.cells.map((cell) =>
    cellOf([...cell.words, ...belows.filter((below) => gapBetween(cell, below) < 0).flatMap((below) => below.words)]),
  );
  const alone = belows.filter((below) => line.cells.every((cell) => gapBetween(cell, below) >= 0));
  const merged = columnsOf({ ...line, cells: [...cells, ...alone].sort((a, b) => a.left - b.left) });
  const count = (columns: Column[]): number => columns.filter((column) => column.role !== 'other').length;
  const isWhole = merged.length === cells.length + alone.length && count(merged) >= Math.max(count(own), count(lower));
  return isWhole && (own.length === 0 || alone.length === 0 || lower.length > 0) ? [merged, 2] : [own, 1];
}

/** "Results" followed by the day of collection is one heading, over a column as wide as both. */
function withDatedResult(columns: Column[], isCollectionDay: Calendar['isCollectionDay']): Column[] {
  const at = columns.findIndex(
    (column) => column.role === 'previous' && isBareDate(column) && isCollectionDay(column.heading),
  );
  const result = columns[at - 1];
  const date = columns[at];
  return result?.role === 'value' && date ? columns.toSpliced(at - 1, 2, { ...result, right: date.right }) : columns;
}

function withCurrent(columns: Column[], latest: Calendar['latest']): Column[] {
  const dated = columns.filter((column) => column.role === 'value' && isDated(column));
  const current = latest(dated.map((column) => column.heading));
  if (!current) return columns;
  return columns.map((column) =>
    dated.includes(column) && column.heading !== current ? { ...column, role: 'previous' } : column,
  );
}
