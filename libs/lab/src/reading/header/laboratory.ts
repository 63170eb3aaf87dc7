import type { Field } from './fields.js';
import { labelOf } from './labels.js';
import { type Cell, cellOf, type Line } from '../text/lines.js';
import { plain, REPORT_TITLE } from '../text/vocabulary.js';

const FOOTER_LINES = 4;
const STAFF = /\b(dra?|md|director|manager|\w+(ist|ian|ant|isor))\b/;
const LABORATORY = /\b(\w*labs?|lab(?!el)\w+|\w*laborator\w*|patholog\w*|diagnosti(cs|ca)|analisis clinicos)\b/;
const INSTITUTION = /\b(hospital|clinic\w*|medical|health|\w*sairaala|centro)\b/;

/** The letterhead is the same on every report, so it takes precedence over a label that may name a branch. */
export function laboratoryOf(fields: Field[], lines: Line[], firstResult: Line | undefined): string | null {
  const labelled = fields.find(
    ({ label, text, caption }) =>
      (label === 'laboratory' && /\p{L}{3}/u.test(text) && (caption.includes(' ') || caption.endsWith(':'))) ||
      (plain(caption) === 'issued by' && LABORATORY.test(plain(text))),
  );
  const values = new Set(fields.filter(({ label }) => label !== 'laboratory').flatMap(({ words }) => words));
  const top = lines
    .filter(({ page, middle }) => page === lines[0]?.page && middle < (firstResult?.middle ?? Infinity))
    .slice(0, 8);
  const cells = top
    .flatMap((line) => line.cells.flatMap(besideTitle))
    .filter(({ text, words }) => words.length <= 9 && !/[:@]|www|\d{3}/.test(text) && /^(?:\p{Lu}.{3}|lab)/u.test(text))
    .filter(
      ({ text, words }) =>
        !REPORT_TITLE.test(plain(text)) &&
        !/information$/i.test(text) &&
        !labelOf(text) &&
        !words.some((word) => values.has(word)),
    );
  const named = cells.find(({ text }) => LABORATORY.test(plain(text))) ?? labelled;
  const institution = cells.find(({ text }) => INSTITUTION.test(plain(text)));
  const first = cells.find((cell) => top[0]?.cells.includes(cell));
  return (named ?? institution ?? first)?.text ?? elsewhere(lines) ?? null;
}

/** With no letterhead, the name may begin an address in the footer. */
function elsewhere(lines: Line[]): string | undefined {
  return lines
    .slice(-FOOTER_LINES)
    .flatMap(({ cells }) => cells.map(({ text }) => text.split(/,| [-–·•] /)[0] ?? ''))
    .filter((text) => /^(?:\p{Lu}[\p{L}.']*(?: |$)){2,5}$/u.test(text) && !labelOf(text))
    .find((text) => LABORATORY.test(plain(text)) && !REPORT_TITLE.test(plain(text)) && !STAFF.test(plain(text)));
}

/** "Lab Results - Example Labs" is a title and a name. */
function besideTitle(cell: Cell): Cell[] {
  const at = cell.words.findIndex(({ text }) => /^[-–—·•]$/.test(text));
  return at > 0 && REPORT_TITLE.test(plain(cell.text))
    ? [cell.words.slice(0, at), cell.words.slice(at + 1)].map(cellOf)
    : [cell];
}
