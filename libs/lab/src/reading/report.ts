import { specimenIn } from '../catalogue/index.js';
import type { Extraction, Printed } from './extraction.js';
import type { Language, Page } from '../pages/page.js';
import type { KnownCode } from './results/coding.js';
import { columnsOf, daysAgo } from './tables/columns.js';
import { pageIssues } from './completeness.js';
import { type DateOrder, datesOf, readingsOf } from './notation/dates.js';
import { type Field, fieldsOf } from './header/fields.js';
import { dateOrderOf, headerOf } from './header/header.js';
import { languageOf } from './text/language.js';
import { clipped, MAX_RESULTS, withinLimits } from './text/limits.js';
import { type Cell, type Line, linesOf, textOf } from './text/lines.js';
import { resultsOf } from './results/results.js';
import { type Section, soleSpecimenIn } from './tables/sections.js';
import { type Tables, tablesOf } from './tables/tables.js';
import { BLOOD_SAMPLE, plain } from './text/vocabulary.js';
import { withoutWatermarks } from './text/watermarks.js';

interface ExtractionOptions {
  language?: Language;
  /** The date as YYYY-MM-DD. */
  today: string;
  /** A code that a reviewer confirmed, of quality 1, or one from the site's LOINC table. */
  known?: (row: Printed) => KnownCode | undefined;
}

const MAX_SUSPECTS = 20;

export function extractionOf(all: Page[], options: ExtractionOptions): Extraction {
  const { pages, issues: excesses } = withinLimits(all);
  const { language = languageOf(pages), today, known } = options;
  const pageLines = pages.map(withoutWatermarks).map(linesOf);
  const lines = pageLines.flat();
  const fields = pageLines.flatMap((own) => fieldsOf(own.filter((line) => columnsOf(line).length === 0)));
  const order = dateOrderOf(fields, lines, language, today);
  const dayOf = (text: string): string => datesOf(readingsOf(text, today), order).join();
  const collected = fields.filter(({ label }) => label === 'collected').map(({ text }) => dayOf(text));
  const tables = tablesOf(pageLines, {
    latest: (headings) => latestOf(headings, order, today),
    isCollectionDay: (heading) =>
      dayOf(heading) !== '' && collected.every((day) => day === dayOf(heading)) && collected.length > 0,
  });
  // Cover sheets and referrals have dates and letterheads of their own.
  const withResults = new Set(tables.rows.map((row) => row.line.page));
  const resultsFirst = <T>(items: T[], pageOf: (item: T) => Page): T[] =>
    items.toSorted((a, b) => Number(withResults.has(pageOf(b))) - Number(withResults.has(pageOf(a))));
  const { issues, isMixed, ...header } = headerOf(
    resultsFirst(fields, ({ line }) => line.page),
    resultsFirst(lines, ({ page }) => page),
    tables,
    order,
    today,
  );
  const results = resultsOf(tables.rows.slice(0, MAX_RESULTS), {
    ...specimensOf(fields, lines, tables),
    rowsBeforePanel: tables.rowsBeforePanel,
    isMixed,
    known,
  });
  const total = results.reduce((sum, { confidence }) => sum + confidence, 0);
  return {
    ...header,
    language,
    pages: pages.map(({ words, isPoor, ...page }) => page),
    partial: pages.some(({ source }) => source === 'unreadable'),
    results,
    overall_confidence: results.length ? Math.round((total / results.length) * 100) / 100 : 0,
    issues: [...new Set([...pageIssues(pages, lines), ...excesses, ...issues, ...tableIssues(tables)].map(clipped))],
  };
}

/** A specimen that is first named below some results may be that of the next ones only. */
function specimensOf(fields: Field[], lines: Line[], { rows: [first] }: Tables): Omit<Section, 'heading'> {
  const named = fields.filter(({ label }) => label === 'specimen');
  const specimen = soleSpecimenIn([...new Set(named.map(({ text }) => text))].join(', '));
  const isBelow = ({ line }: Field): boolean =>
    first !== undefined && (line.page.number - first.line.page.number || line.middle - first.line.middle) > 0;
  // A title or a list of samples may be all that tells of dried blood.
  const isDried = ({ text }: Cell): boolean => text.length < 60 && specimenIn(text) === 'dried';
  if (specimen !== 'dried' && lines.some(({ cells }) => cells.some(isDried)))
    return { specimen: null, otherSpecimen: 'dried' };
  if (!specimen && named.some(isUnknownSpecimen)) return { specimen, otherSpecimen: 'other' };
  const isAssumed = specimen === 'serum' || specimen === 'blood';
  return specimen && !isAssumed && named.every(isBelow) ? { specimen: null, otherSpecimen: specimen } : { specimen };
}

/** Blood is assumed where a report names no specimen, but not where it names one that is not known. */
function isUnknownSpecimen({ caption, text, words, line }: Field): boolean {
  const isOfHeadings = line.cells.length > 2 && !/[\d:]/.test(textOf(line));
  const isBeside = !isOfHeadings && Math.abs((words[0]?.box.y ?? 0) - line.middle) < line.height;
  if (!isBeside || /^(type|source|material)$/.test(plain(caption)) || /\d/.test(text) || words.length > 4) return false;
  return !BLOOD_SAMPLE.test(plain(text)) && !words.some((word) => specimenIn(word.text)) && !specimenIn(text);
}

function tableIssues({ rows, suspects, unaccounted, unanswered }: Tables): string[] {
  const quoted = (lines: Line[], say: (page: number) => string): string[] =>
    lines.slice(0, MAX_SUSPECTS).map((line) => `${say(line.page.number)}: ${textOf(line).slice(0, 120)}`);
  return [
    ...(rows.length ? [] : ['No result was found']),
    ...(rows.length > MAX_RESULTS ? [`Only the first ${MAX_RESULTS} of ${rows.length} results were read`] : []),
    ...quoted(suspects, (page) => `A line on page ${page} may be a result`),
    ...quoted(unaccounted, (page) => `A line of the table on page ${page} was not understood`),
    ...quoted(unanswered, (page) => `A test on page ${page} has no result`),
  ];
}

/** Where the order of day and month is not known, both must agree on the latest. */
function latestOf(headings: string[], order: DateOrder | undefined, today: string): string | undefined {
  const [newest, next] = headings.toSorted((a, b) => daysAgo(a) - daysAgo(b));
  if (newest && headings.every((heading) => daysAgo(heading) >= 0)) return newest === next ? undefined : newest;
  const [one, other] = (order ? [order, order] : (['dmy', 'mdy'] as const)).map((each) => {
    const dateOf = (heading: string): string => datesOf(readingsOf(heading, today), each)[0] ?? '9';
    const [last, before] = headings.toSorted((a, b) => dateOf(b).localeCompare(dateOf(a)));
    return last && dateOf(last) !== '9' && (!before || dateOf(before) < dateOf(last)) ? last : undefined;
  });
  return one === other ? one : undefined;
}
