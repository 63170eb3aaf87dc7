import type { Coding, Specimen } from '../../catalogue/coding.js';
import { isOfBlood, specimenIn, ucumOf } from '../../catalogue/index.js';
import type { LabResult, Printed } from '../extraction.js';
import { codeRow, type KnownCode } from './coding.js';
import { confidenceOf, DOUBTFUL, findingsOf, sideOf } from './confidence.js';
import { onSide } from '../notation/flags.js';
import { clipped } from '../text/limits.js';
import { boxAround } from '../text/lines.js';
import { type DecimalMark, isAmbiguous, markOf } from '../notation/numbers.js';
import type { PlacedRow } from '../tables/tables.js';
import { rangeOf, valueOf } from '../notation/values.js';

interface Report {
  /** The specimen that the header gives for the whole report. */
  specimen: Specimen | null;
  /** A specimen that may apply to the rows that have none. */
  otherSpecimen?: Specimen;
  /** `otherSpecimen` does not apply to this many first rows, because it belongs to a later panel. */
  rowsBeforePanel?: number;
  isMixed: boolean;
  known?: (row: Printed) => KnownCode | undefined;
}

export function resultsOf(rows: PlacedRow[], report: Report): LabResult[] {
  const mark = markOf(rows.flatMap((row) => [row.value, ...row.ranges].map(({ text }) => text)));
  const isFlagging = rows.some(({ flag }) => flag !== undefined);
  const reportAt = (at: number): Report =>
    at < (report.rowsBeforePanel ?? 0) ? { ...report, otherSpecimen: undefined } : report;
  return withoutRepeats(rows.map((row, at) => resultOf(row, reportAt(at), mark, isFlagging)));
}

function resultOf(row: PlacedRow, report: Report, convention: DecimalMark | undefined, isFlagging: boolean): LabResult {
  const name = clipped(row.name);
  const unit = clipped(row.unit?.text ?? '');
  const specimen = row.section.specimen ?? report.specimen;
  const printed = { test_name: name, unit, specimen: specimenOf(name, specimen) };
  const section = specimen
    ? row.section
    : { ...row.section, otherSpecimen: row.section.otherSpecimen ?? report.otherSpecimen };
  const { coding, findings } = codeRow({ ...row, section }, specimen, report.known?.(printed));
  const mark = markFor(row, coding, convention);
  const value = valueOf(clipped(row.value.text), mark ?? convention ?? '.');
  const ranges = row.ranges
    .map(({ text }) => rangeOf(text, mark ?? convention ?? '.'))
    .filter(({ low, high }) => low ?? high);
  const ucum = unit ? (ucumOf(unit) ?? null) : null;
  findings.push(...findingsOf({ row, value, ranges, coding, ucum, isFlagging }));
  if (!mark && isAmbiguous(row.value.text)) {
    findings.push({ field: 'value', reason: `${row.value.text} may have decimals or thousands`, ceiling: 0.5 });
  }
  // The doubt is repeated on each row for clients that read only the rows' confidence.
  if (report.isMixed) findings.push({ field: 'value', reason: "It may be another patient's", ceiling: 0.5 });
  if (row.section.isEarlier) {
    findings.push({ field: 'value', reason: 'The value stands among earlier results', ceiling: 0.5 });
  }
  const side = sideOf(value, ranges);
  const range = ranges.length === 1 && !row.rangeText?.includes(';') ? ranges[0] : undefined;
  return {
    test_name: name,
    loinc: { code: coding?.code ?? null, display: coding?.display ?? null },
    ...value,
    unit,
    ucum,
    reference_range: row.rangeText ? clipped(row.rangeText) : null,
    reference_low: range?.low ?? null,
    reference_high: range?.high ?? null,
    flag: onSide(row.flag ?? null, side),
    specimen: printed.specimen,
    confidence: confidenceOf(findings),
    doubts: findings.map(({ field, reason }) => ({ field, reason: clipped(reason) })),
    page: row.line.page.number,
    box: boxAround(
      [...row.nameCells, row.value, ...row.ranges, ...(row.unit ? [row.unit] : [])].flatMap(({ words }) => words),
    ),
  };
}

/** A specimen in the name takes precedence, except that "Red blood cells" are counted in urine too. */
function specimenOf(name: string, around: Specimen | null): Specimen | null {
  const named = specimenIn(name);
  const isElsewhere = around !== null && !isOfBlood(around);
  return named === undefined || (named === 'blood' && isElsewhere) ? around : named;
}

/** The mark by which a number such as 1,250 is read; none if the row and the rest of the report leave it open. */
function markFor(row: PlacedRow, coding: Coding | undefined, convention?: DecimalMark): DecimalMark | undefined {
  const { text } = row.value;
  const range = row.ranges[0]?.text ?? '';
  const credible = (of: string): DecimalMark[] => (['.', ','] as const).filter((mark) => isCredible(of, mark, coding));
  const only = (marks: DecimalMark[]): DecimalMark | undefined => (marks.length === 1 ? marks[0] : undefined);
  // Reports with decimal points often still count cells as 250.000, and then print the range alike.
  const byRange = isAmbiguous(range) ? only(credible(range)) : undefined;
  const mark = byRange ?? convention ?? markOf([text, range]) ?? only(credible(text));
  if (!mark || !isAmbiguous(text) || isAmbiguous(range)) return mark;
  const { low, high } = rangeOf(range, mark);
  const isWhole = high !== null && !`${low}${high}`.includes('.') && Number(high) >= 10;
  // Three decimals beside a range of whole numbers are more likely thousands.
  return isWhole && valueOf(text, mark).value_text.includes('.') ? undefined : mark;
}

/** Only the last number of the text is checked, which for a range is its upper bound. */
function isCredible(text: string, mark: DecimalMark, coding: Coding | undefined): boolean {
  const number = Number(valueOf(/[\d.,]*\d(?=\D*$)/.exec(text)?.[0] ?? '', mark).value);
  return coding?.limits !== undefined && number >= coding.limits.low && number <= coding.limits.high;
}

/** A summary may repeat a result. Two values of one test may be of different days or specimens, which a person must tell. */
function withoutRepeats(results: LabResult[]): LabResult[] {
  const byTest = new Map<string, Map<string, LabResult>>();
  const kept = results.filter((result) => {
    const test = `${result.loinc.code ?? result.test_name} ${result.ucum ?? result.unit}`;
    const values = byTest.get(test) ?? new Map<string, LabResult>();
    const key = `${result.test_name} ${result.value_text}`;
    if (values.has(key)) return false;
    byTest.set(test, values.set(key, result));
    return true;
  });
  for (const values of byTest.values()) {
    if (values.size < 2) continue;
    for (const result of values.values()) {
      result.doubts.push({ field: 'value', reason: 'The report has another result for the same test' });
      result.confidence = Math.min(result.confidence, DOUBTFUL);
    }
  }
  return kept;
}
