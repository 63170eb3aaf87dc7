import type { Specimen } from '../catalogue/coding.js';
import type { Box, Language, Page } from '../pages/page.js';

export interface Doubt {
  field: 'test_name' | 'loinc' | 'value' | 'unit' | 'reference_range' | 'flag';
  reason: string;
}

export interface LabResult {
  test_name: string;
  /** Both are null for a test that is not known. */
  loinc: { code: string | null; display: string | null };
  /** A number only if it is exactly that. Otherwise text, such as `<0.5`, `1:160` or `Negative`. */
  value: number | string;
  /** The value with a decimal point, its trailing zeros and no thousands separators, such as `1.10` or `<0.5`. */
  value_text: string;
  /** The unit as printed, or empty. */
  unit: string;
  ucum: string | null;
  /** The range as printed. */
  reference_range: string | null;
  /** The bounds are written like `value_text`, and are set only for one plain range or bound. */
  reference_low: string | null;
  reference_high: string | null;
  flag: 'H' | 'HH' | 'L' | 'LL' | 'N' | 'A' | 'AA' | null;
  specimen: Specimen | null;
  confidence: number;
  doubts: Doubt[];
  page: number;
  box: Box;
}

export type Printed = Pick<LabResult, 'test_name' | 'unit' | 'specimen'>;

/** Dates are YYYY-MM-DD. A date that may be either of two days is null, and is named in `issues`. */
export interface Extraction {
  patient: {
    name: string | null;
    /** The first of `identifiers`. */
    id: string | null;
    /** Record numbers and national identifiers, never an order's or a doctor's. */
    identifiers: string[];
    birth_date: string | null;
    /** Both readings, if the birth date may be either. That alone is no issue, as the resident's record settles it. */
    possible_birth_dates: string[];
    gender: 'male' | 'female' | null;
  };
  laboratory: { name: string | null };
  /** The accession or report number. */
  report_id: string | null;
  report_date: string | null;
  collection_date: string | null;
  /** The time as HH:MM, in the laboratory's time zone. */
  collection_time: string | null;
  /** What the report says of itself. */
  report_status: 'final' | 'preliminary' | 'corrected' | null;
  language: Language;
  pages: Omit<Page, 'words' | 'isPoor'>[];
  /** Whether a page could not be read. */
  partial: boolean;
  results: LabResult[];
  overall_confidence: number;
  /** Doubts about the whole report, such as two patients or an ambiguous date. Any issue needs a reviewer. */
  issues: string[];
}
