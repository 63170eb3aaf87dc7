import { isKnownName, isSameTest, specimenIn } from '../../catalogue/index.js';
import { type Candidate, tidyName } from '../rows/candidates.js';
import type { Row } from '../rows/row.js';
import { nearestColumn } from './columns.js';
import { fieldsOf } from '../header/fields.js';
import { explainsLimits, isBand, isIndented, runsOn } from '../rows/guidance.js';
import { labelOf } from '../header/labels.js';
import { distanceTo } from './layout.js';
import { gapBetween, type Line, textOf } from '../text/lines.js';
import { hasOnlyEarlier } from './omissions.js';
import { isValue, type Piece, piecesOf } from '../rows/pieces.js';
import type { Place } from '../rows/result-line.js';
import { asserted, BLOOD_PANEL, FOOTER, METHOD, OUTCOME, plain, SUBSECTION } from '../text/vocabulary.js';

/** A longer cell is a sentence of a comment. */
const LONGEST_VALUE = 6;
/** A table ends where this many line heights are empty below its last result. */
const TABLE_END = 4.5;
const ASIDE =
  /\b(end of|fin del?|continued|continua|jatkuu|verified by repeat)\b|^(ref\w*|normal) (range|interval)|^valores de ref| interpretation$/;

/** A line that nothing has taken, with what surrounds it. */
export interface Leftover {
  candidate: Candidate;
  place: Place;
  above?: Line;
  /** The next result under the same headings. */
  next?: Row;
  /** The next few results on the page, under any headings. */
  following: Row[];
}

/**
 * Whether a line that no result, range or note has taken stands in a table, and is not one of the things that tables
 * hold besides results: a heading, a labelled detail, a method, a band of a range or a sentence.
 */
export function isUnaccounted({ candidate, place, above, next, following }: Leftover): boolean {
  const { line, name, pieces } = candidate;
  const { layout, isInNotes, last, isUnderHeadings } = place;
  const text = textOf(line);
  const words = plain(text);
  const model = last ?? next;
  if (!/[\p{L}\d+]/u.test(text) || isDetail(line) || isBand(candidate, model)) return false;
  if (explainsLimits(candidate, last) || runsOn(candidate, above) || hasOnlyEarlier(candidate, layout)) return false;
  const isAfterRow = last?.line.page === line.page;
  const isBeforeRow = next !== undefined && next.line.middle - line.middle < 3 * line.height;
  const isGoal = candidate.isKnown && pieces[0]?.kind === 'bound';
  if ((isAfterRow && !isGoal && isShapedAs(line, last)) || (isBeforeRow && isShapedAs(line, next))) return true;
  const isAlone = line.cells.length === 1;
  const isNamed = isAlone && name !== undefined && isKnownName(tidyName(text));
  if (isNamed && isBeforeRow && !(isIndented(line, next) && isIndented(line, model)) && !text.endsWith(':'))
    return !isTitle(line, last, next, following);

  const isNear = isAfterRow && line.middle - last.line.middle < TABLE_END * line.height;
  const isInside = isUnderHeadings || (next ? isAfterRow : isNear);
  const isInMargin =
    (line.cells[0]?.left ?? 0) > (layout.columns.findLast(({ role }) => role !== 'other')?.right ?? Infinity);
  const isUnderRange = line.cells[0] && nearestColumn(line.cells[0], layout.columns)?.role === 'range';
  if (isInNotes || !isInside || isInMargin || isUnderRange) return false;
  if (last && restates(line, last)) return false;
  const count = words.split(' ').length;
  if (count <= 2 * LONGEST_VALUE && OUTCOME.test(asserted(text).replace(/\w+ (results?|tests?)\b/g, ''))) return true;
  const isSentence = isAlone && /^\D*\p{Ll}{3}\.$/u.test(text);
  const isLegend = /^[-+*!↑↓]+ \p{L}/u.test(text) && count > LONGEST_VALUE;
  if (isSentence || isLegend || (isAlone && METHOD.test(words))) return false;
  if (isNamed) return !isTitle(line, last, next, following);
  const isMeasure = ({ kind, isAside }: Piece): boolean => !isAside && ['number', 'interval', 'unit'].includes(kind);
  // A panel's title may end in a whole number.
  const isNumberedTitle = isAlone && next !== undefined && /^[^:]+ \d+$/.test(text);
  if (name && name.words.length <= LONGEST_VALUE && pieces.some(isMeasure) && !isNumberedTitle) return true;
  if (isAlone && /^[^:(]{2,40}: \S+(?: \S+){0,2}$/.test(text)) return true;
  return line.cells.some(
    (cell) =>
      cell.words.length <= LONGEST_VALUE &&
      (isAlone ? isIndented(line, model) && !isHeading(text, next) && !isRemark(line, model) : cell !== name) &&
      (distanceTo(cell, layout, 'value') < 0 || (model !== undefined && gapBetween(cell, model.value) < 0)),
  );
}

/** Under its result, a test may be named again as a caption, or as in "HCV antibody was negative." */
function restates(line: Line, { name, value }: Row): boolean {
  const { text = '' } = line.cells.at(-1) ?? {};
  if (text.endsWith(':')) return isSameTest(text, name);
  const [, test, said] = /^(.{2,40}?) (?:was|is) ([^.]+)\./.exec(text) ?? [];
  return test !== undefined && plain(said ?? '') === plain(value.text) && isSameTest(test, name);
}

/** Whether the line is a labelled detail of the patient, sample or printout. "Group" alone may be the blood group. */
function isDetail(line: Line): boolean {
  const first = line.cells[0]?.text ?? '';
  const words = plain(textOf(line));
  if (FOOTER.test(words) || ASIDE.test(words)) return true;
  if (labelOf(first.split(':')[0] ?? '')) return plain(first) !== 'group';
  return fieldsOf([line]).some(({ label, text }) => label !== 'other' && /\d/.test(text));
}

/** Two cells that stand exactly as a result's name and value do are a result, even among notes or far below it. */
function isShapedAs({ cells, height }: Line, { nameCells: [above], value }: Row): boolean {
  const [name, said] = cells;
  if (!name || !said || cells.length > 3 || !above || name.words.length > LONGEST_VALUE) return false;
  const shifts = [
    said.left - value.left,
    said.right - value.right,
    (said.left + said.right - value.left - value.right) / 2,
  ];
  return Math.abs(name.left - above.left) < height / 2 && shifts.some((shift) => Math.abs(shift) < height / 3);
}

/** Words that hang under the names may be long enough to reach the column of values, with no value among them. */
function isRemark({ cells: [cell], height }: Line, model: Row | undefined): boolean {
  const left = model?.nameCells[0]?.left ?? -Infinity;
  return cell !== undefined && cell.left < left + 4 * height && !piecesOf(cell).some(isValue);
}

/** A centred heading crosses the column of values. */
function isHeading(text: string, next: Row | undefined): boolean {
  const words = plain(text);
  if (BLOOD_PANEL.test(words) || SUBSECTION.test(words) || specimenIn(text)) return true;
  return next !== undefined && !/\p{Ll}/u.test(text) && /\p{L}{3} /u.test(text);
}

/** A test's name alone may head its own results, or repeat the name above it in other words. */
function isTitle(line: Line, last: Row | undefined, next: Row | undefined, following: Row[]): boolean {
  const text = textOf(line);
  const own = plain(text).split(' ');
  if ([last, ...following].some((row) => row && isSameTest(row.name, tidyName(text)))) return true;
  const near = plain(`${last?.name ?? ''} ${following[0]?.name ?? ''}`).split(' ');
  const isRelated = own.some((word) => word.length > 2 && near.includes(word) && !specimenIn(word));
  const isSetOff = /^\P{Ll}{3,}$/u.test(text) && /\p{Ll}/u.test(`${last?.name ?? ''}${next?.name ?? ''}`);
  const isPanel = isSetOff || BLOOD_PANEL.test(plain(text)) || SUBSECTION.test(plain(text));
  const isOutdented = (next?.nameCells[0]?.left ?? 0) - (line.cells[0]?.left ?? 0) > line.height / 2;
  return isRelated || (next !== undefined && (isOutdented || isPanel));
}
