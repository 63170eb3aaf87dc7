import { isKnownName, isSameTest, specimenIn } from '../../catalogue/index.js';
import { type Candidate, isInLineWith, tidyName } from './candidates.js';
import type { Cell, Line } from '../text/lines.js';
import type { Row } from './row.js';
import { BLOOD_PANEL, METHOD, NOTE, plain, QUALIFIER, SUBSECTION } from '../text/vocabulary.js';

const DANGLING = /(?:[,/&-]|\([^)]*|\b(?:of|and|de|del|la|en|y|ja))$/;

/** Gives a row the lines of its name above and below it. Returns those that it took. */
export function joinWrappedName(row: Row, above?: Candidate, below?: Candidate, next?: Line): Candidate[] {
  const [upper, lower] = [above, below].map((candidate) =>
    candidate && isFragment(candidate, row) ? candidate : undefined,
  );
  if (isCaption(row.name)) return nameFromAbove(row, upper);
  const options = [
    [upper, lower],
    [upper, undefined],
    [undefined, lower],
  ].filter((pair, at) => (at ? pair.some(Boolean) : pair.every(Boolean)));
  const nameWith = ([first, last]: (Candidate | undefined)[]): string =>
    tidyName(
      [first?.name?.text, row.name, last?.name?.text]
        .filter(Boolean)
        .join(' ')
        .replace(/(?<=\p{Ll})- (?=\p{Ll})/gu, ''),
    );
  const isOwnKnown = row.name !== '' && isKnownName(row.name);
  const mayJoin = ([first, last]: (Candidate | undefined)[]): boolean =>
    !(first && isOwnKnown && !endsOpen(first) && isHeading(first, row)) &&
    !(last && isOwnKnown && !DANGLING.test(row.name) && !continues(last, row, next));
  // A value on a line of its own belongs to the name above it, and the name below is the next test's.
  if (!row.name && upper?.isKnown && !(lower && isKnownName(nameWith([upper, lower]))))
    return nameFromAbove(row, upper);
  const chosen =
    options.find((pair) => mayJoin(pair) && isKnownName(nameWith(pair))) ??
    options.find(
      ([first, last]) => (!first || isOpenAbove(first, row)) && (!last || isOpenBelow(last, row, isOwnKnown, next)),
    );
  const taken = chosen?.filter((candidate) => candidate !== undefined) ?? [];
  if (!row.name && chosen?.[1] && !chosen[0] && chosen[1].line.middle - row.line.middle > row.line.height) {
    row.doubts.push({ field: 'test_name', reason: 'The name stands below the value' });
  }
  if (chosen) row.name = nameWith(chosen);
  row.nameCells.push(...taken.flatMap((candidate): Cell[] => (candidate.name ? [candidate.name] : [])));
  return taken;
}

/** Names an indented "Direct" after the "Bilirubin" above its group. Returns the name that the next row may be under. */
export function underParent(row: Row, parent: Cell | undefined): Cell | undefined {
  const [own, joined] = row.nameCells;
  const isUnder = (cell: Cell): boolean => own !== undefined && own.left - cell.left > row.line.height / 2;
  if (joined) return isUnder(joined) ? joined : undefined;
  if (!parent || !isUnder(parent)) return undefined;
  const name = `${tidyName(parent.text)} ${row.name}`;
  if (!isKnownName(row.name) && isKnownName(name)) row.name = name;
  return parent;
}

/** Whether a line that no row took may be the rest of a known name, which would make it another test. */
export function mayContinue(row: Row, below: Candidate | undefined, next: Line | undefined): boolean {
  if (!below?.name || below.line.cells.length > 1 || !isFragment(below, row) || !isKnownName(row.name)) return false;
  const { name, line } = below;
  const words = plain(name.text);
  if (METHOD.test(words) || name.words.length > 4 || /^\(|:|\.$/.test(name.text)) return false;
  if (isSameTest(row.name, name.text)) return false;
  const step = line.middle - row.line.middle;
  const nextStep = (next?.middle ?? Infinity) - line.middle;
  if (isKnownName(`${row.name} ${name.text}`)) return step < 1.05 * nextStep && !plain(row.name).includes(words);
  // A method is printed smaller than its test, and a heading is nearer to the rows below it.
  const isAlike = line.page.source === 'text' && Math.abs(line.height / row.line.height - 1) < 0.03;
  return isAlike && next !== undefined && step < Math.min(0.9 * nextStep, 1.3 * line.height);
}

/** What stands beside a value in place of its name: its method, its specimen, or "Patient" as against "Control". */
function isCaption(name: string): boolean {
  const words = plain(name);
  if (/^(method|metodo|menetelma)\b|^(patient|paciente|result|resultado|tulos)( value)?$/.test(words)) return true;
  return /^\(.*\)$/.test(name) && METHOD.test(words) && !isKnownName(name);
}

function nameFromAbove(row: Row, upper: Candidate | undefined): Candidate[] {
  if (!upper?.name || row.value.kind === 'text' || !(upper.isKnown || row.unit)) return [];
  row.specimenText ??= row.name;
  row.name = tidyName(upper.name.text);
  row.nameCells.push(upper.name);
  return [upper];
}

function isFragment({ name, line, isInline }: Candidate, row: Row): boolean {
  if (!name || isInline || name.words.length > 8 || line.page !== row.line.page || NOTE.test(plain(name.text)))
    return false;
  const [own] = row.nameCells;
  const isNear = Math.abs(line.middle - row.line.middle) < 2.3 * Math.max(line.height, row.line.height);
  return isNear && (!own || isInLineWith(name, own, line.height));
}

function endsOpen({ name }: Candidate): boolean {
  return DANGLING.test(name?.text ?? '');
}

function isCapitals(text: string): boolean {
  return /\p{Lu}{4}/u.test(text) && !/\p{Ll}/u.test(text);
}

function isHeading({ name }: Candidate, row: Row): boolean {
  const text = name?.text ?? '';
  if (row.name.startsWith('(')) return false;
  if (isCapitals(text) && !isCapitals(row.name)) return true;
  const words = plain(text);
  return (
    BLOOD_PANEL.test(words) ||
    SUBSECTION.test(words) ||
    METHOD.test(words) ||
    words.includes(plain(row.name)) ||
    (!isKnownName(text) && Boolean(specimenIn(text)))
  );
}

/** A heading is no nearer to the row above it than to the row below, and a method line adds nothing to a known name. */
function continues({ name, line }: Candidate, row: Row, next: Line | undefined): boolean {
  const text = name?.text ?? '';
  if (METHOD.test(plain(text)) && !/^\(?calcula/i.test(text)) return false;
  if (!/^\p{Lu}/u.test(text)) return !/^\(calcula/i.test(text);
  const step = line.middle - row.line.middle;
  const isTight = !next || next.middle < line.middle || step < 0.95 * (next.middle - line.middle);
  return (
    isTight ||
    !(Boolean(specimenIn(text)) || BLOOD_PANEL.test(plain(text)) || isKnownName(text) || METHOD.test(plain(text)))
  );
}

function isOpenAbove(candidate: Candidate, row: Row): boolean {
  return !row.name || endsOpen(candidate) || (/^(?:\p{Ll}{3}|\()/u.test(row.name) && !isKnownName(row.name));
}

function isOpenBelow({ name, line }: Candidate, row: Row, isOwnKnown: boolean, next?: Line): boolean {
  const text = name?.text ?? '';
  if (!row.name) return line.middle - row.line.middle < line.height;
  if (DANGLING.test(row.name)) return true;
  const isNearer = !next || line.middle - row.line.middle < 1.05 * (next.middle - line.middle);
  const isQualifier = QUALIFIER.test(plain(text)) && text.split(' ').length <= 4 && !METHOD.test(plain(text));
  if (isQualifier && isNearer && !isKnownName(text)) return true;
  return !isOwnKnown && !METHOD.test(plain(text)) && /^\p{Ll}/u.test(text);
}
