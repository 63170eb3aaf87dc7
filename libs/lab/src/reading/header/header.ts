import type { Extraction } from '../extraction.js';
import type { Language } from '../../pages/page.js';
import { SURE_READING } from '../results/confidence.js';
import { type DateOrder, datesOf, orderOf, type Readings, readingsOf, timeOf } from '../notation/dates.js';
import type { Field } from './fields.js';
import { isChecked } from './identifiers.js';
import type { Label } from './labels.js';
import { laboratoryOf } from './laboratory.js';
import { clipped } from '../text/limits.js';
import { formOf, type Line } from '../text/lines.js';
import { ageIn, patientOf } from './patient.js';
import type { Tables } from '../tables/tables.js';
import { plain, REPORT_TITLE } from '../text/vocabulary.js';

type Header = Omit<Extraction, 'language' | 'pages' | 'partial' | 'results' | 'overall_confidence'> & {
  /** Whether the report may be about more than one patient. */
  isMixed: boolean;
};

const LONGEST_WAIT = 9 * 86_400_000;
const EVENTS: Label[] = ['collected', 'received', 'reported', 'printed'];
const NUMBERED: Label[] = ['report', 'order', 'specimen', 'caseNumber'];
const STATUSES: [Header['report_status'], RegExp][] = [
  ['corrected', /\b(corrected|amended|revised|corregido|rectificado|modificado|korjattu)\b/],
  [
    'preliminary',
    /\b(preliminary|not final|incomplete|interim|partial|provisional|preliminar|parcial|alustava|osavastaus)\b/,
  ],
  ['final', /\b(final|complete|completed|definitivo|validado|lopullinen|valmis)\b/],
];

export function dateOrderOf(fields: Field[], lines: Line[], language: Language, today: string): DateOrder | undefined {
  const first = (label: Label): Readings | undefined => dated(fields, label, today)[0]?.readings;
  const text = lines.flatMap((line) => line.cells.map((cell) => cell.text)).join('\n');
  return orderOf({
    text,
    language,
    today,
    birth: first('birth'),
    collected: first('collected'),
    reported: first('reported'),
    age: ageIn(fields),
  });
}

/** The dates that stand with the results must agree with the header's, and stand in for a collection date. */
export function headerOf(
  fields: Field[],
  lines: Line[],
  tables: Tables,
  order: DateOrder | undefined,
  today: string,
): Header {
  const { patient, issues, isMixed } = patientOf(fields, lines, tables.rows, order, today);
  const [columnDates = [], rowDates = []] = [tables.columnDates, tables.rowDates].map((texts) =>
    texts.filter((text) => readingsOf(text, today)),
  );
  const settle = (what: string, text: string | undefined): string | null => {
    const [date, other] = datesOf(readingsOf(text ?? '', today), order);
    if (other) issues.push(`The ${what} date ${text} may be ${date} or ${other}`);
    else if (date && Date.parse(date) - Date.parse(today) > 86_400_000)
      issues.push(`The ${what} date ${date} is in the future`);
    return other ? null : (date ?? null);
  };
  const collections = dated(fields, 'collected', today);
  const collected = collections[0];
  const reported = dated(fields, 'reported', today)[0] ?? dated(fields, 'date', today)[0];
  const collection_date = settle('collection', collected?.text ?? columnDates[0] ?? rowDates[0]);
  const report_date = settle('report', (reported ?? dated(fields, 'printed', today)[0])?.text);
  const dayOf = (text: string): string => datesOf(readingsOf(text, today), order).join();
  // A row may be dated by when it was done, which is between its collection and the report.
  const isWhenDone = (day: string): boolean =>
    Boolean(collected && collection_date && report_date && reported && day >= collection_date && day <= report_date);
  const days = [
    ...[...collections.map(({ text }) => text), ...columnDates].map(dayOf),
    ...rowDates.map(dayOf).filter((day) => !isWhenDone(day)),
  ];
  if (new Set(days).size > 1) issues.push('The results were collected on more than one date');
  if (!days.length && !reported) issues.push('No collection date or report date was found');
  else if (!days.length && fields.some(({ label, text }) => label === 'collected' && /\d\d[-/.]\S+\d/.test(text)))
    issues.push('The collection date cannot be read');
  if (collection_date && report_date && collection_date > report_date)
    issues.push('The report is dated before its collection');
  if (collected && mayLackDigit(collected, fields, Date.parse(report_date ?? '') - Date.parse(collection_date ?? '')))
    issues.push(`The collection date ${collected.text} may have lost a digit`);
  return {
    patient,
    laboratory: { name: clipped(laboratoryOf(fields, lines, tables.rows[0]?.line) ?? '') || null },
    report_id: NUMBERED.map((label) => numberOf(fields, label, today)).find(Boolean) ?? null,
    report_date,
    collection_date,
    collection_time:
      (collected && (timeOf(collected.text) ?? timeNear(collected, fields) ?? timeBeside(collected))) ?? null,
    report_status: statusOf(fields, lines),
    isMixed,
    issues: [...issues, ...misreadings(fields).slice(0, 10)],
  };
}

function dated(fields: Field[], label: Label, today: string): (Field & { readings: Readings })[] {
  return fields.flatMap((field) => {
    const readings = field.label === label ? readingsOf(field.text, today) : undefined;
    return readings ? [{ ...field, readings }] : [];
  });
}

/** OCR can read 11 as 1 with full confidence. Zero-padded dates nearby, or a long wait for the report, reveal it. */
function mayLackDigit({ text, line }: Field, fields: Field[], wait: number): boolean {
  if (line.page.source !== 'ocr' || !/(?<![\d:])(?:\d[-/. ]\w+|\d\d[-/.]\d)[-/. ]\d\d/.test(text)) return false;
  return (
    wait > LONGEST_WAIT || fields.some((field) => /(?<![\d:])(?:0\d[-/.]\d\d|\d\d[-/.]0\d)[-/.]\d\d/.test(field.text))
  );
}

/** A bare "Time" belongs to the date before it on its line, which may be that of another event. */
function timeNear({ line: own }: Field, fields: Field[]): string | undefined {
  const near = fields.filter(
    ({ line }) => line.page === own.page && Math.abs(line.middle - own.middle) < 2 * line.height,
  );
  const time = near.find(({ label, caption, text, line, left }) => {
    if (label !== 'time') return label === 'collected' && /^\d\d?:\d\d/.test(text);
    const event = near.findLast((field) => field.line === line && field.left < left && EVENTS.includes(field.label));
    return !event || event.label === 'collected' || plain(caption).includes(' ');
  });
  return time && timeOf(time.text);
}

function timeBeside(field: Field): string | undefined {
  const next = field.line.cells.find((cell) => cell.left > (field.words.at(-1)?.box.x ?? Infinity));
  return next && /^\d\d?:\d\d/.test(next.text) ? timeOf(next.text) : undefined;
}

function numberOf(fields: Field[], label: Label, today: string): string | undefined {
  const numbers = fields
    .filter((field) => field.label === label && !isOneOfSeveral(field))
    .map(({ text }) => /^(?:[A-Z]{1,4} )?\S*\d{3}\S*/.exec(text)?.[0]);
  return numbers.find((number) => number && !(number.length <= 10 && readingsOf(number, today)));
}

/** A cumulative report has a number for each of its columns. */
function isOneOfSeveral({ text, line }: Field): boolean {
  return line.cells.filter((cell) => formOf(cell.text) === formOf(text)).length > 1 && line.cells[1]?.text === text;
}

function statusOf(fields: Field[], lines: Line[]): Header['report_status'] {
  const titles = lines
    .flatMap((line) => line.cells.filter((cell) => cell.words.length <= 5).map((cell) => plain(cell.text)))
    .filter(
      (text) =>
        (REPORT_TITLE.test(text) && !/\b(to follow|will|blood|count)\b/.test(text)) ||
        /^(final|preliminary|corrected|amended|preliminar|alustava|korjattu|lopullinen)$/.test(text),
    );
  const texts = [...fields.filter(({ label }) => label === 'status').map(({ text }) => plain(text)), ...titles];
  return STATUSES.find(([, pattern]) => texts.some((text) => pattern.test(text)))?.[0] ?? null;
}

/** A doubtful reading is cleared by a sure one of the same text, as on another page. */
function misreadings(fields: Field[]): string[] {
  const names: Partial<Record<Label, string>> = {
    identifier: 'identifier',
    birth: 'birth date',
    collected: 'collection date',
    reported: 'report date',
  };
  const read = fields.flatMap(({ label, words }) => {
    const name = names[label];
    return name
      ? words
          .filter(({ text }) => /\d/.test(text) && !/^\d\d?[:.]\d\d(?::\d\d)?\D*$/.test(text))
          .map((word) => ({ name, word }))
      : [];
  });
  const sure = new Set(
    read
      .filter(({ word }) => (!word.doubt && word.confidence >= SURE_READING) || isChecked(word.text))
      .map(({ word }) => word.text),
  );
  return read
    .filter(({ word }) => !sure.has(word.text))
    .map(({ name, word }) => `The ${name} ${word.text} may be misread`);
}
