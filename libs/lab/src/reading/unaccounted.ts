import { isKnownName, isSameTest, specimenIn } from '../catalogue/index.js';
import { type Candidate, tidyName } from './candidates.js';
import { type Column, nearestColumn } from './columns.js';
import { fieldsOf } from './fields.js';
import { labelOf } from './labels.js';
import { distanceTo } from './layout.js';
import { gapBetween, type Line, textOf } from './lines.js';
import { isAmount, type Piece } from './pieces.js';
import type { Place } from './result-line.js';
import type { Row } from './rows.js';
import { BLOOD_PANEL, CATEGORY, FOOTER, METHOD, OUTCOME, plain, ROW_STATUS, SUBSECTION } from './vocabulary.js';

/** A longer cell is a sentence of a comment. */
const LONGEST_VALUE = 6;
/** A table ends where this many line heights are empty below its last result. */
const TABLE_END = 4.5;

/**
 * Whether a line that no result, range or note has taken stands in a table, and is not one of the things that tables
 * hold besides results: a heading, a labelled detail, a method, a band of a range or a sentence.
 */
export function isUnaccounted(candidate: Candidate, place: Place, next: Row | undefined): boolean {
  const { line, name, pieces } = candidate;
  const { layout, isInNotes, last, isUnderHeadings } = place;
  const text = textOf(line);
  const words = plain(text);
  const model = last ?? next;
  if (!/[\p{L}\d+]/u.test(text) || isDetail(line) || isBand(candidate, model)) return false;
  const isAfterRow = last?.line.page === line.page;
  if (isAfterRow && isShapedAs(line, last)) return true;

  const isNear = isAfterRow && line.middle - last.line.middle < TABLE_END * line.height;
  const isInside = isUnderHeadings || (next ? isAfterRow : isNear);
  const isInMargin =
    (line.cells[0]?.left ?? 0) > (layout.columns.findLast(({ role }) => role !== 'other')?.right ?? Infinity);
  if (isInNotes || !isInside || isInMargin || isInColumnOf(line, 'range', place)) return false;
  const count = words.split(' ').length;
  if (count <= 2 * LONGEST_VALUE && OUTCOME.test(words.replace(/\w+ (results?|tests?)\b/g, ''))) return true;
  const isAlone = line.cells.length === 1;
  const isSentence = isAlone && /^\D*\p{Ll}{3}\.$/u.test(text);
  const isLegend = /^[-+*!↑↓]+ \p{L}/u.test(text) && count > LONGEST_VALUE;
  if (isSentence || isLegend || (isAlone && METHOD.test(words))) return false;
  if (isAlone && name && isKnownName(tidyName(text))) return !isTitle(line, last, next);
  const isMeasure = ({ kind, isAside }: Piece): boolean => !isAside && ['number', 'interval', 'unit'].includes(kind);
  // A panel's title may end in a whole number.
  const isNumberedTitle = isAlone && next !== undefined && /^[^:]+ \d+$/.test(text);
  if (name && name.words.length <= LONGEST_VALUE && pieces.some(isMeasure) && !isNumberedTitle) return true;
  if (isAlone && /^[^:(]{2,40}: \S+(?: \S+){0,2}$/.test(text)) return true;
  return line.cells.some(
    (cell) =>
      cell.words.length <= LONGEST_VALUE &&
      (isAlone ? isIndented(line, model) && !isHeading(text, next) : cell !== name) &&
      (distanceTo(cell, layout, 'value') < 0 || (model !== undefined && gapBetween(cell, model.value) < 0)),
  );
}

/** A labelled detail of the patient, the sample or the print. "Group" alone may be the blood group. */
function isDetail(line: Line): boolean {
  const first = line.cells[0]?.text ?? '';
  const words = plain(textOf(line));
  if (
    FOOTER.test(words) ||
    /\b(end of|fin del?|continued|continua|jatkuu)\b|^(ref\w*|normal) (range|interval)/.test(words)
  )
    return true;
  if (labelOf(first.split(':')[0] ?? '')) return plain(first) !== 'group';
  return fieldsOf([line]).some(({ label, text }) => label !== 'other' && /\d/.test(text));
}

/** A band has figures, and either a band's name or a caption and a place to the right of the tests' names. */
function isBand({ line, name, pieces }: Candidate, model: Row | undefined): boolean {
  const text = textOf(line);
  if (CATEGORY.test(plain((name ?? line.cells[0])?.text ?? ''))) return /\d/.test(text);
  const hasLimits = pieces.some(({ kind }) => kind === 'interval' || kind === 'bound');
  return hasLimits && (pieces.filter(isAmount).length > 1 || (isIndented(line, model) && /^\p{L}.*: /u.test(text)));
}

function isIndented({ cells, height }: Line, model: Row | undefined): boolean {
  return (cells[0]?.left ?? 0) > (model?.nameCells[0]?.left ?? -Infinity) + height;
}

/** Two cells that stand exactly as a result's name and value do are a result, even among notes or far below it. */
function isShapedAs({ cells: [name, said, third], height }: Line, { nameCells: [above], value }: Row): boolean {
  if (!name || !said || third || !above || name.words.length > LONGEST_VALUE || /^[<>≤≥]/.test(said.text)) return false;
  const shifts = [
    said.left - value.left,
    said.right - value.right,
    (said.left + said.right - value.left - value.right) / 2,
  ];
  return Math.abs(name.left - above.left) < height / 2 && shifts.some((shift) => Math.abs(shift) < height / 3);
}

function isInColumnOf({ cells: [first] }: Line, role: Column['role'], { layout }: Place): boolean {
  return first !== undefined && nearestColumn(first, layout.columns)?.role === role;
}

/** A centred heading crosses the column of values. */
function isHeading(text: string, next: Row | undefined): boolean {
  const words = plain(text);
  if (BLOOD_PANEL.test(words) || SUBSECTION.test(words) || specimenIn(text)) return true;
  return next !== undefined && !/\p{Ll}/u.test(text) && /\p{L}{3} /u.test(text);
}

/** A test's name alone may head its own results, or repeat the name above it in other words. */
function isTitle(line: Line, last: Row | undefined, next: Row | undefined): boolean {
  const text = textOf(line);
  const own = plain(text).split(' ');
  const isRelated = (row: Row | undefined): boolean =>
    row !== undefined &&
    (isSameTest(row.name, tidyName(text)) ||
      plain(row.name)
        .split(' ')
        .some((word) => word.length > 2 && own.includes(word) && !specimenIn(word)));
  const isSetOff = /^\P{Ll}{3,}$/u.test(text) && /\p{Ll}/u.test(`${last?.name ?? ''}${next?.name ?? ''}`);
  const isPanel = isSetOff || BLOOD_PANEL.test(plain(text)) || SUBSECTION.test(plain(text));
  const isOutdented = (next?.nameCells[0]?.left ?? 0) - (line.cells[0]?.left ?? 0) > line.height / 2;
  return isRelated(last) || isRelated(next) || (next !== undefined && (isOutdented || isPanel));
}

/** What a result's line says after its value that is not its unit, range, flag, method or status. */
export function leftoversOf({ value, unit, ranges, rangeText }: Row, pieces: Piece[], columns: Column[]): Piece[] {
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
