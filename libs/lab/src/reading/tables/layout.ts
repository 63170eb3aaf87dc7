import type { Candidate } from '../rows/candidates.js';
import { type Column, isBareDate, nearestColumn, type Role } from './columns.js';
import { gapBetween, median, type Span } from '../text/lines.js';
import { isLimit, type Piece } from '../rows/pieces.js';

/** Where a table keeps its values and ranges, by its headings and by the rows that can be read only one way. */
export interface Layout {
  columns: Column[];
  values?: Span;
  ranges?: Span;
  /** Whether the rows are sentences, which have no columns. */
  isInline: boolean;
  /** Whether a heading's words, or a row with two results, show that a column holds earlier results. */
  isCumulative?: boolean;
}

export function layoutOf(candidates: Candidate[], columns: Column[]): Layout {
  const values: Piece[] = [];
  const ranges: Piece[] = [];
  let inline = 0;
  for (const { pieces, isKnown, isInline } of candidates) {
    const [number, ...moreNumbers] = pieces.filter(
      ({ kind, isAside, text }) => kind === 'number' && !isAside && !/^0\d$/.test(text),
    );
    if (!number || !isKnown) continue;
    if (isInline) inline++;
    if (!moreNumbers.length) values.push(number);
    const range = pieces.find(isLimit);
    if (range) ranges.push(range);
  }
  const isInline = inline > values.length / 2;
  if (isInline) return { columns, isInline };
  // A row's only number may be an earlier result.
  const hasEarlier = columns.some(({ role }) => role === 'previous');
  const isCumulative =
    columns.some((column) => column.role === 'previous' && !isBareDate(column)) ||
    candidates.some(({ pieces }) => hasBothResults(pieces, columns));
  return { columns, values: hasEarlier ? undefined : spanOf(values), ranges: spanOf(ranges), isInline, isCumulative };
}

function hasBothResults(pieces: Piece[], columns: Column[]): boolean {
  const roles = pieces.filter(({ kind }) => kind === 'number').map((piece) => nearestColumn(piece, columns)?.role);
  return roles.includes('value') && roles.includes('previous');
}

export function has(layout: Layout, role: Role): boolean {
  return layout.columns.some((column) => column.role === role);
}

/** How far a span is from where the table keeps something; infinite if that is not known. */
export function distanceTo(span: Span, layout: Layout, role: 'value' | 'range'): number {
  const learnt = role === 'value' ? layout.values : layout.ranges;
  const places = [...layout.columns.filter((column) => column.role === role), ...(learnt ? [learnt] : [])];
  return Math.min(...places.map((place) => gapBetween(span, place)));
}

function spanOf(pieces: Piece[]): Span | undefined {
  if (!pieces.length) return undefined;
  return { left: median(pieces.map((piece) => piece.left)), right: median(pieces.map((piece) => piece.right)) };
}
