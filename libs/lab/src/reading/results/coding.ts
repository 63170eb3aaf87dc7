import type { Coding, Specimen } from '../../catalogue/coding.js';
import { codingFor, codingOf, ucumOf } from '../../catalogue/index.js';
import { DOUBTFUL, type Finding } from './confidence.js';
import type { PlacedRow } from '../tables/tables.js';
import { CHALLENGE, plain } from '../text/vocabulary.js';

export type KnownCode = Pick<Coding, 'code' | 'display' | 'quality'>;

const SPECIMEN_WORDS: Partial<Record<Specimen, string>> = { other: 'other than blood or urine', dried: 'dried blood' };

interface Coded {
  coding: Coding | undefined;
  /** Doubts of the code that come from the report rather than the catalogue. */
  findings: Finding[];
}

/** A confirmed code comes before the catalogue's, and the catalogue's before one from the site's table. */
export function codeRow(row: PlacedRow, specimen: Specimen | null, known: KnownCode | undefined): Coded {
  const listed = listedFor(row, specimen);
  const asListed = { coding: listed, findings: listed ? sectionDoubts(row, listed) : [] };
  if (!known || (listed && known.quality < 1)) return asListed;
  const unit = row.unit?.text ?? null;
  const fit = codingOf(known.code, unit);
  const hasUnit = ucumOf(unit ?? '') !== undefined;
  if (fit && hasUnit && fit.quality < (isNumeric(row) ? 1 : 0.95)) {
    return listed ? asListed : { coding: { ...fit, quality: Math.min(fit.quality, known.quality) }, findings: [] };
  }
  const findings: Finding[] = [];
  if (fit && fit.quality < DOUBTFUL && !unit)
    findings.push({ field: 'unit', reason: 'The unit is missing', ceiling: DOUBTFUL });
  if (isOfOtherSpecimen(row, specimen, listed, known))
    findings.push(codeDoubt('The confirmed code is for another specimen'));
  const reason = known.quality < 1 ? "The code is from the site's LOINC table" : undefined;
  return { coding: { ...fit, ...known, reason }, findings };
}

function isNumeric({ value }: PlacedRow): boolean {
  return value.kind !== 'word' && value.kind !== 'text';
}

function listedFor(row: PlacedRow, specimen: Specimen | null): Coding | undefined {
  const { name, unit, section, value } = row;
  const isTitre = isNumeric(row) && /^\D*1 ?[:/] ?\d+$/.test(value.text);
  return codingFor({
    name,
    unit: unit?.text ?? null,
    specimen,
    section: section.heading,
    isNumeric: isNumeric(row),
    isTitre,
  });
}

function codeDoubt(reason: string): Finding {
  return { field: 'loinc', reason, ceiling: DOUBTFUL };
}

function sectionDoubts(row: PlacedRow, coding: Coding): Finding[] {
  const { otherSpecimen, heading } = row.section;
  const other = otherSpecimen && listedFor(row, otherSpecimen);
  const isOtherFluid = otherSpecimen === 'csf' || otherSpecimen === 'dried' || otherSpecimen === 'other';
  if (isOtherFluid || (other && other.code !== coding.code && other.quality >= Math.min(coding.quality, DOUBTFUL))) {
    return [codeDoubt(`The specimen may be ${SPECIMEN_WORDS[otherSpecimen] ?? otherSpecimen}`)];
  }
  const isTimed = CHALLENGE.test(plain(heading ?? '')) && /^(Glucose|Insulin|Cortisol) \[[^-]*$/.test(coding.display);
  return isTimed ? [codeDoubt('The heading shows a timed test, which has a code of its own')] : [];
}

/** One laboratory prints "Glucose" for both serum and urine, and a confirmation was of only one of them. */
function isOfOtherSpecimen(
  row: PlacedRow,
  specimen: Specimen | null,
  listed: Coding | undefined,
  known: KnownCode,
): boolean {
  if (!specimen || listed?.quality !== 1 || listed.code === known.code) return false;
  return listedFor(row, specimen === 'serum' || specimen === 'blood' ? 'urine' : 'serum')?.code === known.code;
}
