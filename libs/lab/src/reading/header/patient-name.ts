import { isKnownName, specimenIn } from '../../catalogue/index.js';
import type { Page } from '../../pages/page.js';
import type { Row } from '../rows/row.js';
import type { Field } from './fields.js';
import { isChecked } from './identifiers.js';
import { labelOf } from './labels.js';
import { type Line, textOf } from '../text/lines.js';
import { BLOOD_PANEL, plain } from '../text/vocabulary.js';

const TITLE = /^(?:mr|mrs|ms|miss|mx|smt|shri|sr|sra|srta|don|doña|dña)\.? /i;
const HEADING =
  /lab|report|inform|patient|pacient|potila|hospital|clinic|result|datos|tiedot|centr|diagnos|patholog|medical|health/i;
const SIGNED = /\b(signature|firma|allekirjoitus)\b ?[:_]/i;
/** The lines at the top of a page in which a name with no label is looked for. */
const BANNER = 14;

/** Every name that the document gives its patient, the surest first. */
export function namesIn(fields: Field[], lines: Line[], rows: Row[]): string[] {
  const named = withoutSigner(fields, lines, rows.at(-1)?.line);
  const all = (label: string): string[] =>
    named.filter((field) => field.label === label).flatMap(({ text }) => nameIn(text));
  const givens = all('given');
  const whole = all('name');
  const maternal = all('maternal');
  const families = all('family').map((family, at) => `${family} ${maternal[at] ?? ''}`.trim());
  const firsts = givens.length ? givens : whole;
  const names = families.length
    ? families.map((family, at) => `${firsts[at] ?? firsts[0] ?? ''} ${family}`.trim())
    : whole;
  const fieldsByPage = byPage(fields, ({ line }) => line.page);
  const firstResults = new Map(rows.toReversed().map(({ line }) => [line.page, line.middle]));
  for (const [page, own] of byPage(lines, (line) => line.page)) {
    const labelled = fieldsByPage.get(page) ?? [];
    if (labelled.some(({ label }) => label === 'name' || label === 'family')) continue;
    const top = own.slice(0, BANNER).filter(({ middle }) => middle < (firstResults.get(page) ?? Infinity));
    const [known] = names;
    const isKnown =
      known && top.some(({ cells }) => cells.some(({ text }) => text.includes(' ') && isSameName(known, text)));
    if (!isKnown) names.push(...unlabelledName(labelled, top, known !== undefined));
  }
  // A "client" is the patient only where nobody else is.
  const subjects = fields.filter(
    ({ label, text, caption }) =>
      label === 'subject' && (!names.length || (/^re\b/i.test(caption) && TITLE.test(text))),
  );
  return [
    ...names,
    ...[...subjects.map(({ text }) => text), ...new Set(rows.map(({ owner }) => owner))].flatMap(bareName),
    ...bannersAmong(rows, lines),
  ];
}

/** A bare "Name" below the last result, on a page that has named its patient, is that of whoever signs. */
function withoutSigner(fields: Field[], lines: Line[], last: Line | undefined): Field[] {
  const own = fields.filter(({ label, line }) => label === 'name' && line.page === last?.page);
  const isBelow = ({ line }: { line: Line }): boolean => line.middle > (last?.middle ?? Infinity);
  const isSigned = lines.some((line) => line.page === last?.page && isBelow({ line }) && SIGNED.test(textOf(line)));
  const signer = own.slice(1).find((field) => isBelow(field) && /^(name|nombre|nimi)$/.test(plain(field.caption)));
  return isSigned && own[0] && !isBelow(own[0]) ? fields.filter((field) => field !== signer) : fields;
}

/** A "Family, Given" beside a number, between the results of a page, may begin somebody else's. */
function bannersAmong(rows: Row[], lines: Line[]): string[] {
  const results = byPage(rows, ({ line }) => line.page);
  const taken = new Set(rows.map(({ line }) => line));
  return lines.flatMap((line) => {
    const own = results.get(line.page) ?? [];
    const top = own[0]?.line.middle ?? Infinity;
    const bottom = own.at(-1)?.line.middle ?? 0;
    if (taken.has(line) || line.middle < top || line.middle > bottom || !hasNumber(line)) return [];
    return bareName(line.cells[0]?.text).filter((name) => name.includes(','));
  });
}

function hasNumber({ cells }: Line): boolean {
  return cells.slice(1).some(({ text }) => /^\S*\d{4}\S*$/.test(text));
}

function byPage<T>(items: T[], pageOf: (item: T) => Page): Map<Page, T[]> {
  const groups = new Map<Page, T[]>();
  for (const item of items) {
    const group = groups.get(pageOf(item));
    if (group) group.push(item);
    else groups.set(pageOf(item), [item]);
  }
  return groups;
}

/** Names match in any order, with initials, and with or without a middle name. Suffixes such as Jr must agree. */
export function isSameName(a: string, b: string): boolean {
  const [short = [], long = []] = [a, b]
    .map((name) => plain(name).split(' '))
    .sort((x, y) => x.length - y.length || x.join().length - y.join().length);
  const isGeneration = (word: string): boolean => /^(jr|sr|ii|iii)$/.test(word);
  const [odd = '', ...more] = short.filter((word) => !long.includes(word));
  const isInitial =
    odd.length === 1 && short.length > 1 && long.some((word) => word.startsWith(odd) && !short.includes(word));
  return (!odd || (isInitial && !more.length)) && long.filter(isGeneration).every((word) => short.includes(word));
}

function nameIn(text: string): string[] {
  const name = text
    .replace(TITLE, '')
    .replace(/\s*(?:[([]|\S*\d).*$/, '')
    // OCR reads a rule after the name as a letter.
    .replace(/ [Il]$|[ ,;/·•–—-]+$/, '');
  return /^\p{L}[\p{L}\p{M} ,.'’-]+$/u.test(name) && name.split(' ').length <= 7 && !/^dra?\b/i.test(name)
    ? [name]
    : [];
}

/** The name with which a text begins, if it has the form of one and nothing but details follow it. */
function bareName(text = ''): string[] {
  const [name] = nameIn(text.replace(/ (?:DOB|MRN)\b.*/, ''));
  if (!name || !/^(?:\p{Lu}[\p{L},.'’-]*(?: |$)){2,5}$/u.test(name) || HEADING.test(name)) return [];
  return (labelOf(name) ?? specimenIn(name) ?? (isKnownName(name) || BLOOD_PANEL.test(plain(name)))) ? [] : [name];
}

/** A name with no label stands directly before or above the patient's other details. */
function unlabelledName(fields: Field[], lines: Line[], isLaterPage: boolean): string[] {
  const first = fields.find(({ label }) => ['age', 'birth', 'gender', 'identifier'].includes(label));
  const coded = lines.find((line) => isChecked(textOf(line)));
  const line = first?.line ?? coded;
  const values = new Set(fields.flatMap(({ words }) => words));
  const free = (of: Line | undefined): Line['cells'] =>
    of?.cells.filter(({ words }) => !words[0] || !values.has(words[0])) ?? [];
  if (!line) {
    // A later page that has a "Family, Given" beside a number may be of somebody else.
    const banners = isLaterPage ? lines.filter(hasNumber) : [];
    return banners.flatMap((each) => bareName(free(each)[0]?.text)).filter((name) => name.includes(','));
  }
  const left = first?.left ?? line.cells.find(({ text }) => isChecked(text))?.left ?? 0;
  const before = free(line)
    .filter((cell) => !first || cell.left < left)
    .slice(first ? -1 : 0)
    .flatMap(({ text }) => bareName(text))
    .slice(0, 1);
  const start = line.cells.findLast((cell) => cell.left <= left)?.left ?? left;
  const above = lines
    .slice(0, Math.max(0, lines.indexOf(line)))
    .toReversed()
    .slice(0, 3);
  const [nearest, further] = above
    .filter(({ middle, height }) => line.middle - middle < 4.5 * height)
    .flatMap((each) =>
      each.cells.filter((cell) => [left, start].some((edge) => Math.abs(cell.left - edge) < each.height)),
    );
  if (before.length) return before;
  // An address may come between.
  const isAddress = /^\d+\S* \p{Lu}/u.test(nearest?.text ?? '') && further?.text.includes(',');
  return bareName((isAddress ? further : nearest)?.text);
}
