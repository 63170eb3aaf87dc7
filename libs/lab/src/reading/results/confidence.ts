import type { Coding } from '../../catalogue/coding.js';
import type { Doubt } from '../extraction.js';
import { isSideless } from '../notation/flags.js';
import { decimalsOf } from '../notation/numbers.js';
import type { Row } from '../rows/row.js';
import type { Range, Value } from '../notation/values.js';

/** A doubt, with the most confidence that a result can have in spite of it. */
export interface Finding extends Doubt {
  ceiling: number;
}

interface Evidence {
  row: Row;
  value: Value;
  /** Every range of the row. Only a single one says whether the value is normal. */
  ranges: Range[];
  coding: Coding | undefined;
  ucum: string | null;
  /** Whether other rows of the report have flags, so that the lack of one means something. */
  isFlagging: boolean;
}

/** This confidence is below the 0.85 at which a result is approved without review. */
export const DOUBTFUL = 0.7;
const WRONG = 0.4;
/** The lowest OCR confidence at which a word counts as read. */
export const SURE_READING = 0.8;

const CHECKS = [reading, coded, plausible, flagAgrees, pointKept, signKept, rangeIsUsual];

export function findingsOf(evidence: Evidence): Finding[] {
  const placed = evidence.row.doubts.map((doubt) => ({ ...doubt, ceiling: DOUBTFUL }));
  return [...placed, ...CHECKS.flatMap((check) => [...check(evidence)])];
}

/** The worst finding decides, and each further serious one takes a tenth. */
export function confidenceOf(findings: Finding[]): number {
  const [worst = 1, ...rest] = findings.map(({ ceiling }) => ceiling).sort((a, b) => a - b);
  return Math.floor(worst * 0.9 ** rest.filter((ceiling) => ceiling <= DOUBTFUL).length * 100 + 1e-6) / 100;
}

/** Which way a number is out of a single range; `N` if it is inside or on a bound. */
export function sideOf({ value }: Value, ranges: Range[]): 'H' | 'L' | 'N' | undefined {
  const [range] = ranges;
  if (typeof value !== 'number' || !range || ranges.length > 1) return undefined;
  if (range.high !== null && value > Number(range.high)) return 'H';
  return range.low !== null && value < Number(range.low) ? 'L' : 'N';
}

/** Works like `sideOf`, but also places a value such as >10 if all that it may mean is on one side. */
export function sideOfAmount(value: Value, range: Range): 'H' | 'L' | 'N' | undefined {
  const [, sign, digits] = /^([<>])=?(-?[\d.]+)$/.exec(value.value_text) ?? [];
  if (!sign) return sideOf(value, [range]);
  if (sign === '>') return Number(digits) >= Number(range.high ?? Infinity) ? 'H' : undefined;
  return Number(digits) <= Number(range.low ?? -Infinity) ? 'L' : undefined;
}

/** A value on a bound has no clear side, because rounding may have put a flagged value there. */
function clearSideOf(value: Value, ranges: Range[]): 'H' | 'L' | 'N' | undefined {
  return boundsOf(ranges).map(Number).includes(Number(value.value)) ? undefined : sideOf(value, ranges);
}

export function flagDoubts(flag: string | null | undefined, value: Value, ranges: Range[]): Doubt[] {
  const side = clearSideOf(value, ranges);
  if (!flag || !side || (isSideless(flag) ? side !== 'N' : flag.startsWith(side))) return [];
  return [{ field: 'flag', reason: `The flag ${flag} disagrees with the value and the range` }];
}

export function limitDoubts({ value_text }: Value, coding: Coding | undefined): Doubt[] {
  const number = Number(value_text.replace(/^[<>]=?/, ''));
  const { low = -Infinity, high = Infinity } = coding?.limits ?? {};
  const isOutside = (number < low && !value_text.startsWith('<')) || number > high;
  return isOutside ? [{ field: 'value', reason: `${value_text} is outside the credible ${low} to ${high}` }] : [];
}

function isScanned({ line }: Row): boolean {
  return line.page.source === 'ocr';
}

function boundsOf(ranges: Range[]): string[] {
  return ranges.flatMap(({ low, high }) => [low, high]).filter((bound) => bound !== null);
}

function* reading({ row, ucum, ranges, coding }: Evidence): Iterable<Finding> {
  if (row.line.page.isPoor) yield { field: 'value', reason: 'The page is a fax or a poor scan', ceiling: 0.6 };
  if (row.unit && !ucum) yield { field: 'unit', reason: `The unit ${row.unit.text} is not known`, ceiling: 0.8 };
  if (!isScanned(row)) return;
  const doubt = row.value.words.find((word) => word.doubt)?.doubt;
  if (doubt) yield { field: 'value', reason: doubt, ceiling: 0.6 };
  const confidence = Math.min(1, ...row.value.words.map((word) => word.confidence));
  const ceiling = confidence >= SURE_READING ? 0.5 + confidence / 2 : Math.max(WRONG, confidence);
  if (confidence < 0.95)
    yield { field: 'value', reason: `OCR is ${Math.round(confidence * 100)}% sure of the value`, ceiling };
  const rangeDoubt = row.ranges.flatMap((range) => range.words).find((word) => word.doubt)?.doubt;
  if (rangeDoubt) yield { field: 'reference_range', reason: rangeDoubt, ceiling: 0.8 };
  if (row.rangeText && !row.ranges.length)
    yield { field: 'reference_range', reason: 'The range cannot be read', ceiling: 0.8 };
  if (row.value.kind === 'number' && !ranges.length && !coding?.usual) {
    yield { field: 'value', reason: 'There is no range to check the reading against', ceiling: 0.8 };
  }
}

function* coded({ coding }: Evidence): Iterable<Finding> {
  if (!coding) yield { field: 'loinc', reason: 'The test is not in the catalogue', ceiling: DOUBTFUL };
  else if (coding.quality < 1)
    yield { field: 'loinc', reason: coding.reason ?? 'The name is not an exact match', ceiling: coding.quality };
}

function* plausible({ value, coding }: Evidence): Iterable<Finding> {
  for (const doubt of limitDoubts(value, coding)) yield { ...doubt, ceiling: WRONG };
}

function* flagAgrees({ row: { flag }, value, ranges, isFlagging }: Evidence): Iterable<Finding> {
  for (const doubt of flagDoubts(flag, value, ranges)) yield { ...doubt, ceiling: 0.5 };
  if (!flag && isFlagging && (clearSideOf(value, ranges) ?? 'N') !== 'N')
    yield { field: 'flag', reason: 'The value is out of range but has no flag, as others have', ceiling: DOUBTFUL };
}

function* pointKept({ row, value, ranges, coding }: Evidence): Iterable<Finding> {
  if (typeof value.value !== 'number' || decimalsOf(value.value_text) > 0 || value.value === 0) return;
  const number = Math.abs(value.value);
  const highs = ranges.flatMap(({ high }) => (high === null ? [] : [Number(high)]));
  const high = highs.length ? Math.max(...highs) : (coding?.usual?.high ?? Infinity);
  const low = Number(ranges[0]?.low ?? coding?.usual?.low ?? 0);
  const bounds = ranges.length ? boundsOf(ranges) : Object.values(coding?.usual ?? {}).map(String);
  const hasDecimals = bounds.some((bound) => decimalsOf(bound) > 0);
  const isFlagged = row.flag !== undefined && row.flag !== 'N';
  const isFar = number > high && number / 10 >= low / 2;
  const hasLeadingZero = /^0\d/.test(row.value.text) && (hasDecimals || isScanned(row));
  // With a point the value would be in range, where it would have no flag.
  const isBorneOut = isFlagged && number / 10 < high && (number / 10 > low || !isSideless(row.flag));
  const isOddBesideRange = hasDecimals && isFar && number > 2 * high && (!isFlagged || (number >= 10 && low > 0));
  const isOddOnScan = hasDecimals
    ? number > high || high === Infinity
    : isFar && !isBorneOut && number > (isFlagged ? 5 : 1.5) * high;
  if (hasLeadingZero || isOddBesideRange || (isScanned(row) && number >= 10 && isOddOnScan)) {
    yield { field: 'value', reason: `${row.value.text} may have lost a decimal point`, ceiling: 0.6 };
  }
}

/** OCR drops small marks, and a limit of detection or a value below zero is then a plausible number. */
function* signKept({ row, value, ranges, coding }: Evidence): Iterable<Finding> {
  if (!isScanned(row) || typeof value.value !== 'number') return;
  const [range] = ranges;
  if (value.value > 0 && Number(range?.low ?? coding?.usual?.low ?? 0) < 0 && !row.value.text.startsWith('+')) {
    yield { field: 'value', reason: 'The value may have lost a minus sign', ceiling: DOUBTFUL };
  }
  if (!range || (Number(range.low) > 0 && range.high !== null)) return;
  const isOnBound = value.value > 0 && value.value === Number(range.high ?? range.low);
  const isLimit =
    range.high === null ? [60, 90].includes(value.value) : range.low === null && /^0\.0*[15]0*$/.test(value.value_text);
  if (isOnBound || isLimit) yield { field: 'value', reason: 'The value may have lost a < or >', ceiling: 0.8 };
}

/** An unusual range reveals a misread unit, or a decimal point that both the value and the range lost. */
function* rangeIsUsual({ row, value, ranges, coding }: Evidence): Iterable<Finding> {
  const [range] = ranges;
  const usual = coding?.usual;
  if (!range || !usual || ranges.length > 1) return;
  const number = Number(value.value);
  if (!isScanned(row) && !(number > 2 * usual.high || number < usual.low / 2)) return;
  const isOff = (bound: string | null, expected: number): boolean =>
    Number(bound) > 0 && expected > 0 && Math.abs(Math.log10(Number(bound) / expected)) > 0.7;
  const isLowOff = isOff(range.low, usual.low) && (range.high === null || Number(range.low) > usual.low);
  const reason = `The range is far from the usual ${usual.low} to ${usual.high}`;
  if (isOff(range.high, usual.high) || isLowOff) yield { field: 'reference_range', reason, ceiling: 0.6 };
}
