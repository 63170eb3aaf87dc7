import { isKnownName, isSameTest } from '../../catalogue/index.js';
import type { Candidate } from './candidates.js';
import { gapBetween, type Line, textOf } from '../text/lines.js';
import { isAmount, isLimit, isValue, type Piece, piecesOf } from './pieces.js';
import type { Row } from './row.js';
import { BANDS, BANDS_TITLE, CATEGORY, CULTURE, OUTCOME, plain } from '../text/vocabulary.js';

const LIMIT_BEFORE = /\b(exceed\w*|between|between \S+ and|entre|entre \S+ y|supera\w*|ylittää)$/i;
const LIMIT_AFTER = /^(\S+ )?(or|and|o|tai) (more|greater|higher|above|less|lower|below|m[aá]s|menos|yli|alle)\b/i;

/** Whether the line heads a table of bands, as "Risk category", "Pregnancy ranges" or "Desirable, Borderline, High" do. */
export function headsBands({ line, isKnown, pieces }: Candidate, isAfterRow: boolean): boolean {
  const cells = line.cells.map(({ text }) => plain(text));
  if (cells.some((text) => /^\d/.test(text))) return false;
  const bands = cells.slice(1).filter((text) => CATEGORY.test(text) && !/\d/.test(text));
  const isTitle = isAfterRow && cells.length < 3 && !pieces.some(isValue) && !OUTCOME.test(cells.join(' '));
  if (BANDS.test(cells[0] ?? '')) return true;
  return !isKnown && (new Set(bands).size > 1 || (isTitle && cells.some((text) => BANDS_TITLE.test(text))));
}

/** A band has figures, and either a band's name or a caption and a place to the right of the tests' names. */
export function isBand(candidate: Candidate, model: Row | undefined): boolean {
  const { line, name, pieces } = candidate;
  if (isSubrange(candidate, model)) return true;
  const text = textOf(line);
  if (CATEGORY.test(plain((name ?? line.cells[0])?.text ?? ''))) return /\d/.test(text);
  return (
    pieces.some(isLimit) && isIndented(line, model) && (pieces.filter(isAmount).length > 1 || /^\p{L}.*: /u.test(text))
  );
}

/** A result may be a span of counts, such as 2-4, but not one of decimals that hangs under another result. */
export function isSubrange({ line, isKnown, pieces }: Candidate, last: Row | undefined): boolean {
  const [only, more] = pieces.filter(isValue);
  const isSpan = only?.kind === 'interval' && !more && /\d[.,]\d/.test(only.text);
  return isSpan && !isKnown && line.page.source === 'text' && last?.value.kind === 'number' && isIndented(line, last);
}

/**
 * Whether every figure of a line is a limit that its words explain, as in "<5.7% Consistent with no diabetes" or
 * "Not calculated if triglycerides exceed 400 mg/dL". A result has a name before it, or a cell of its own.
 */
export function explainsLimits({ line, isKnown }: Candidate, last: Row | undefined): boolean {
  const text = textOf(line);
  if (!last || isKnown || CULTURE.test(plain(text)) || /\b(was|were|seen|fue|oli)\b/i.test(text)) return false;
  const pieces = line.cells.slice(0, 5).flatMap(piecesOf);
  const texts = pieces.map((piece) => piece.text);
  const isBound = (piece: Piece, at: number): boolean =>
    isLimit(piece) ||
    (isAmount(piece) &&
      (LIMIT_BEFORE.test(texts.slice(0, at).join(' ')) || LIMIT_AFTER.test(texts.slice(at + 1).join(' '))));
  const isMeasured = (piece: Piece, at: number): boolean =>
    piece.kind === 'number' && !isBound(piece, at) && (pieces[at + 1]?.kind === 'unit' || line.cells.length > 1);
  const isOtherTest = (name: string): boolean => isKnownName(name) && !isSameTest(name, last.name);
  const first = pieces.find(isBound);
  if (!first || pieces.some(isMeasured) || texts.some((each) => isOtherTest(each.replace(/ (is|es|on)$/, ''))))
    return false;
  if (first !== pieces[0])
    return line.cells.length === 1 && text.split(/ \p{Ll}{2}/u).length > 3 && !OUTCOME.test(plain(text));
  const isAsValue = gapBetween(first, last.value) < 0 && (pieces[1]?.cell !== first.cell || pieces[1].kind === 'unit');
  return !isAsValue && /\p{L}{4}/u.test(texts.slice(1).join());
}

/** Whether a line goes on with a long sentence that the line above it has left open. */
export function runsOn({ line, isKnown }: Candidate, above: Line | undefined): boolean {
  const start = above?.cells.at(-1);
  const rest = line.cells[0];
  if (!above || !start || !rest || isKnown || line.cells.length > 1 || /[.:!]$/.test(start.text)) return false;
  const isUnder = Math.max(line.middle - above.middle, Math.abs(rest.left - start.left)) < 2 * line.height;
  return isUnder && start.words.length + rest.words.length > 12 && /^[(\p{Ll}]/u.test(rest.text);
}

export function isIndented({ cells, height }: Line, model: Row | undefined): boolean {
  return (cells[0]?.left ?? 0) > (model?.nameCells[0]?.left ?? -Infinity) + height;
}
