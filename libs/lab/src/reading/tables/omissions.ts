import { isKnownName, isSameTest } from '../../catalogue/index.js';
import { type Candidate, namesTests, tidyName } from '../rows/candidates.js';
import type { Row } from '../rows/row.js';
import { nearestColumn } from './columns.js';
import { explainsLimits, isSubrange } from '../rows/guidance.js';
import { labelOf } from '../header/labels.js';
import { distanceTo, has, type Layout } from './layout.js';
import { gapBetween, textOf } from '../text/lines.js';
import { isValue, type Piece } from '../rows/pieces.js';
import type { Place } from '../rows/result-line.js';
import { CATEGORY, CULTURE, FINDING, FOOTER, NO_VALUE, plain } from '../text/vocabulary.js';

const SENTENCE = /^(\D{2,40}?)(?::| (?:was|is|of|fue|es|de|oli|on))? [<>]?\d[\d.,]* ?(?:%|\S+\/\S)/;

/** Whether the line says, in place of a value, that there is none. */
export function isPending({ line, name }: Candidate, layout: Layout): boolean {
  if (NO_VALUE.test(plain(name?.text.split(':')[1] ?? ''))) return true;
  const said = line.cells.filter((cell) => NO_VALUE.test(plain(cell.text)));
  const hasValue = line.cells.some(
    (cell) =>
      /^[<>]?\d[\d.,]*(?: [^-–]|$)/.test(cell.text) && !(distanceTo(cell, layout, 'value') > 0 && has(layout, 'value')),
  );
  return said.some((cell) => distanceTo(cell, layout, 'value') < 0 || (!hasValue && !/^n\W?a$/i.test(cell.text)));
}

/** Whether a line that was not taken as a result may be one, so that the report must not be approved without it. */
export function isSuspect(candidate: Candidate, place: Place, rows: Row[]): boolean {
  const { name, pieces, isKnown, isInline, line } = candidate;
  const { layout, isInNotes, last } = place;
  const count = (...kinds: Piece['kind'][]): number => pieces.filter(({ kind }) => kinds.includes(kind)).length;
  const hasNumber = count('number') > 0;
  const hasUnit = count('unit') > 0;
  const hasRange = count('interval', 'bound') > 0;
  const isInPlace = pieces.some((piece) => /\d/.test(piece.text) && distanceTo(piece, layout, 'value') < 0);
  if (hasOnlyEarlier(candidate, layout) || explainsLimits(candidate, last) || isSubrange(candidate, last)) return false;
  // A test that has its result may be listed again with the limits of its bands.
  const isBanded = name && !hasNumber && count('interval', 'bound') > (isInNotes ? 0 : 1);
  if (isBanded && isKnown && rows.slice(-40).some((row) => isSameTest(row.name, tidyName(name.text)))) return false;
  // In the header these are details of the patient.
  if (!rows.length && /^(patient |body )?[wh]eight\b/i.test(name?.text ?? '')) return false;
  if (hasNumber && hasUnit && hasRange && (isInPlace || !(isInNotes || isInline))) return true;
  if (!isKnown && (CATEGORY.test(plain(name?.text ?? '')) || labelOf(name?.text.split(':')[0] ?? ''))) return false;
  const isBelowLast = last?.line.page === line.page && line.middle - last.line.middle < 2 * line.height;
  if (isBelowLast && !name && hasNumber && isInPlace) return true;
  if (FOOTER.test(plain(textOf(line)))) return false;
  if (isFinding(candidate) || standsAsResult(candidate, place)) return true;
  if (isInNotes)
    return isKnown && hasUnit && !isInline && (hasNumber || (isInPlace && count('interval', 'bound') === 1));
  const words = plain(textOf(line));
  if (words.split(' ').length <= 9 && CULTURE.test(words) && !/\b(reflex|if|si)\b/.test(words)) return true;
  if (namesTests(line)) return true;
  if (isKnown) return pieces.some(isValue) || hasUnit || isInPlace || (line.page.source === 'ocr' && pieces.length > 1);
  if (hasUnit && hasRange) return hasNumber || (!isInline && pieces.every((piece) => name && piece.left > name.left));
  if (hasNumber && (isInPlace ? hasUnit || hasRange : hasUnit && !name)) return true;
  const [, start] = SENTENCE.exec(textOf(line)) ?? [];
  return start !== undefined && isKnownName(tidyName(start));
}

/** A cumulative report lists tests that were not done this time. On a scan, the empty cell may be a value that was missed. */
export function hasOnlyEarlier({ line, pieces }: Candidate, layout: Layout): boolean {
  const isUnder = (piece: Piece, role: string): boolean => {
    const column = nearestColumn(piece, layout.columns);
    return column?.role === role && (role === 'value' || gapBetween(piece, column) < 0);
  };
  const numbers = pieces.filter(({ kind }) => kind === 'number');
  if (!layout.isCumulative) return false;
  if (line.page.source !== 'text' || !numbers.length || !numbers.every((piece) => isUnder(piece, 'previous')))
    return false;
  return !pieces.some((piece) => distanceTo(piece, layout, 'value') < line.height);
}

/** Whether the line reports a finding such as "COVID-19 PCR: DETECTED", wherever it stands. */
function isFinding({ line }: Candidate): boolean {
  const parts = line.cells.flatMap(({ text }) => text.split(/(?<=:) /));
  const [name = '', said = ''] = parts;
  const isShort = name.split(' ').length <= 6 && !FINDING.test(plain(name));
  return isShort && /\p{L}{2}/u.test(name) && FINDING.test(plain(said));
}

/** Whether the line has a name under the last result's name, and one value under its value. */
function standsAsResult({ name, line, pieces, isInline }: Candidate, { last }: Place): boolean {
  const [value, ...more] = pieces.filter(isValue);
  const above = last?.nameCells[0];
  if (!name || !value || !above || isInline || more.length > 1 || value.kind === 'interval') return false;
  const isWhole = value.words.length === value.cell.words.length;
  return isWhole && Math.abs(name.left - above.left) < line.height && gapBetween(value, last.value) < 0;
}
