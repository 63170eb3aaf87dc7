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
  /** With a decimal point, no thousands separators and its trailing zeros, such as `1.10` or `<0.5`. */
  value_text: string;
  /** As it is printed, or empty. */
  unit: string;
  ucum: string | null;
  /** As it is printed. */
  reference_range: string | null;
  /** Its bounds, spelled as `value_text` is, if it is one plain range or bound. */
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

/** Dates are YYYY-MM-DD. One that may be either of two days is null, and is named in `issues`. */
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
  /** Its accession or report number. */
  report_id: string | null;
  report_date: string | null;
  collection_date: string | null;
  /** As HH:MM, in the laboratory's own time. */
  collection_time: string | null;
  /** What the report says of itself. */
  report_status: 'final' | 'preliminary' | 'corrected' | null;
  language: Language;
  pages: Omit<Page, 'words' | 'isPoor'>[];
  /** Whether a page could not be read. */
  partial: boolean;
  results: LabResult[];
  overall_confidence: number;
  /** Doubts of the whole, such as two patients, an ambiguous date or a line that may be a result. Any one needs a person. */
  issues: string[];
}
