import { codingFor, codingOf, ucumOf } from '../catalogue/index.js';
import type { Doubt } from '../reading/extraction.js';
import { flagDoubts, limitDoubts, sideOfAmount } from '../reading/results/confidence.js';
import { onSide } from '../reading/notation/flags.js';
import { readRange, readValue, shapeOf } from '../reading/notation/values.js';
import type { Row } from '../report/report.entity.js';
import type { CorrectRowDto } from './review.dto.js';

export const BLANK_ROW: Omit<Row, 'id'> = {
  test_name: '',
  loinc: { code: null, display: null },
  value: '',
  value_text: '',
  unit: '',
  ucum: null,
  reference_range: null,
  reference_low: null,
  reference_high: null,
  flag: null,
  specimen: null,
  confidence: 1,
  doubts: [],
  page: null,
  is_corrected: true,
};

/**
 * Applies a reviewer's changes and clears the doubts of those fields. Typed values are still checked against the
 * catalogue.
 */
export function corrected(before: Row, changes: CorrectRowDto, display: string | null): Row {
  const { test_name = before.test_name, flag = before.flag, value, loinc_code, reference_range } = changes;
  const unit = changes.unit === undefined ? before.unit : (changes.unit?.trim() ?? '');
  const row = { ...before, test_name, flag, unit, ucum: unit ? (ucumOf(unit) ?? null) : null, is_corrected: true };
  if (value !== undefined) Object.assign(row, readValue(value));
  if (reference_range !== undefined) {
    const { low, high } = readRange(reference_range ?? '');
    Object.assign(row, { reference_range, reference_low: low, reference_high: high });
  }

  const settled = new Set(Object.keys(changes).map((field) => field.replace('_code', '')));
  const doubts: Doubt[] = [];
  if (loinc_code !== undefined) {
    Object.assign(row, { loinc: { code: loinc_code, display }, isCodeConfirmed: loinc_code ? true : undefined });
  } else if (!row.isCodeConfirmed && (test_name !== before.test_name || unit !== before.unit)) {
    const isNumeric = isAmount(row);
    const isTitre = row.value_text.includes('1:');
    const chosen = codingFor({ name: test_name, unit, specimen: row.specimen, section: null, isNumeric, isTitre });
    row.loinc = { code: chosen?.code ?? null, display: chosen?.display ?? null };
    settled.add('loinc');
    if (!chosen || chosen.reason) doubts.push({ field: 'loinc', reason: chosen?.reason ?? 'The test is not known' });
  }

  doubts.push(...catalogueDoubts(row));
  const isChanged = row.value_text !== before.value_text || row.reference_range !== before.reference_range;
  if (isChanged && changes.flag === undefined) {
    row.flag = flagFor(row);
    if (flag && !row.flag) doubts.push({ field: 'flag', reason: `The flag ${flag} went with the old value or range` });
  }
  if (['value', 'reference_range', 'flag'].some((field) => settled.has(field))) {
    const { reference_low: low, reference_high: high } = row;
    settled.add('flag');
    doubts.push(...flagDoubts(row.flag, row, (low ?? high) === null ? [] : [{ low, high }]));
  }
  const redone = catalogueDoubts(before).map(({ reason }) => reason);
  const remaining = before.doubts.filter(({ field, reason }) => !settled.has(field) && !redone.includes(reason));
  row.doubts = [...remaining, ...doubts];
  row.confidence = row.doubts.length === 0 ? 1 : Math.min(before.confidence, doubts.length > 0 ? 0.5 : 1);
  return row;
}

/**
 * A flag follows its value and range. A flag that still points the right way stays, as it may be a critical HH or LL.
 */
function flagFor(row: Row): Row['flag'] {
  const { flag, reference_low: low, reference_high: high } = row;
  const side = (low ?? high) === null ? undefined : sideOfAmount(row, { low, high });
  if (!side || (side === 'N' && !flag)) return null;
  const sided = onSide(flag, side);
  return sided?.startsWith(side) ? sided : side;
}

/** Whether a test with a unit has a value in which letters and digits are mixed. */
export function isMistyped({ unit, value_text }: Row): boolean {
  return unit !== '' && /\d/.test(value_text) && !shapeOf(value_text);
}

const isAmount = ({ value_text }: Row): boolean => /^[<>=-]*\d/.test(value_text);

/** These doubts depend on the code, unit and value together, so a change to any of them may raise or clear one. */
function catalogueDoubts(row: Row): Doubt[] {
  const coding = row.loinc.code ? codingOf(row.loinc.code, row.unit || null) : undefined;
  const reason = row.isCodeConfirmed && isAmount(row) ? coding?.reason : undefined;
  const isUncounted = coding?.limits && !row.ucum?.endsWith('PF]') && shapeOf(row.value_text) !== 'word';
  if (isUncounted && !['number', 'bound'].includes(shapeOf(row.value_text) ?? ''))
    return [{ field: 'value', reason: `${row.value_text} is not one number, as this test's results are` }];
  return [...(reason ? [{ field: 'unit' as const, reason }] : []), ...limitDoubts(row, coding)];
}
