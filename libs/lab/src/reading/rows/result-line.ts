import { isKnownName } from '../../catalogue/index.js';
import { type Candidate, namesTests } from './candidates.js';
import { explainsLimits, isSubrange } from './guidance.js';
import { labelOf } from '../header/labels.js';
import { has, type Layout } from '../tables/layout.js';
import { isAmount } from './pieces.js';
import type { Row } from './row.js';
import { CATEGORY, FOOTER, NOTE, plain } from '../text/vocabulary.js';

/** Where a line stands in its report. */
export interface Place {
  layout: Layout;
  isInNotes: boolean;
  /** The latest result above the line. */
  last?: Row;
  /** Whether the line is among the first under a table's headings, before any result. */
  isUnderHeadings: boolean;
}

const LONGEST_UNKNOWN_NAME = 9;

/** Tells a result from a field of the header, a note or a band of an interpretation table, which have values too. */
export function isResult(row: Row, candidate: Candidate, place: Place): boolean {
  const { name, value, unit, ranges } = row;
  const isOfBands = value.kind !== 'number' && !unit && new Set(ranges.map(({ cell }) => cell)).size > 1;
  const isOfHeadings = value.kind === 'text' && (isKnownName(value.text) || namesTests(row.line));
  if (!/\p{L}/u.test(name) || isOfBands || isOfHeadings || isSubrange(candidate, place.last)) return false;
  return isKnownName(name) ? isKnownResult(row, candidate, place) : isUnknownResult(row, candidate, place);
}

function isKnownResult(row: Row, { isInline }: Candidate, { layout, isInNotes }: Place): boolean {
  const { value, unit, ranges, isInColumn } = row;
  const isInPlace = isInColumn && !isInline;
  if (value.kind === 'text') return isInPlace && (!isInNotes || (has(layout, 'value') && ranges.length > 0));
  if (value.kind !== 'number' && ranges.length > 1 && !isInPlace) return false;
  if (isInline && !layout.isInline && !isInColumn) return !isInNotes && unit !== undefined && ranges.length > 0;
  // Among notes, a lone bound is a goal.
  if (isInNotes && value.kind === 'bound' && !ranges.length && !layout.isInline) return false;
  if (!isInNotes || isInPlace) return true;
  return (value.kind !== 'interval' && ranges.length === 1) || (layout.isInline && endsInColon(row));
}

function isUnknownResult(row: Row, candidate: Candidate, place: Place): boolean {
  const { isInline } = candidate;
  const { name, value, unit, ranges, isInColumn } = row;
  const { layout, isInNotes } = place;
  const words = plain(name);
  const isInPlace = isInColumn && !isInline;
  const hasRange = ranges.length > 0;
  if (!unit && !hasRange && explainsLimits(candidate, place.last)) return false;
  if (labelOf(name.split(/:| \/ /)[0] ?? '') ?? (NOTE.test(words) || FOOTER.test(words))) return false;
  if (name.split(' ').length > LONGEST_UNKNOWN_NAME) return false;
  if (CATEGORY.test(words)) {
    // "Target cells" and "High fluorescence cells" only begin as a band does.
    const isWorded = value.kind === 'word' && words.includes(' ') && !isInNotes && follows(row, place);
    return isInPlace && (isWorded || (value.kind === 'number' && hasRange));
  }
  const isMeasured =
    value.kind === 'number' && ((isInNotes ? ranges.some(isAmount) : hasRange) || /[/%]/.test(unit?.text ?? ''));
  if (isInline) return isMeasured && (layout.isInline || isInColumn ? !isInNotes || hasRange : !isInNotes && hasRange);
  if (isMeasured) return isInPlace || !isInNotes;
  if (!isInPlace || (isInNotes && !(unit && hasRange))) return false;
  if (value.kind === 'text') return has(layout, 'value') && follows(row, place) && !endsInColon(row);
  return unit !== undefined || hasRange || follows(row, place) || (has(layout, 'value') && value.kind === 'word');
}

function endsInColon({ nameCells }: Row): boolean {
  return nameCells[0]?.text.endsWith(':') ?? false;
}

/** Signatures and footers may happen to stand under the headings, but not directly below a result. */
function follows({ line, value }: Row, { last, isUnderHeadings }: Place): boolean {
  const isNear = last?.line.page === line.page && line.middle - last.line.middle <= 4.5 * line.height;
  if (!isNear && !isUnderHeadings) return false;
  return value.kind !== 'text' || value.words.length < 3;
}
