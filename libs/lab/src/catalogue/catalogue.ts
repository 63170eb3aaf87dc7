import type { Specimen } from './coding.js';
import chemistry from './data/chemistry.json' with { type: 'json' };
import drugs from './data/drugs.json' with { type: 'json' };
import gases from './data/gases.json' with { type: 'json' };
import haematology from './data/haematology.json' with { type: 'json' };
import hormones from './data/hormones.json' with { type: 'json' };
import immunology from './data/immunology.json' with { type: 'json' };
import microbiology from './data/microbiology.json' with { type: 'json' };
import newer from './data/newer-codes.json' with { type: 'json' };
import markers from './data/tumour-markers.json' with { type: 'json' };
import urine from './data/urine-and-fluids.json' with { type: 'json' };

/** A test has one variant, with its own code, for each kind of result. */
export interface Variant {
  code: string;
  display: string;
  /** The UCUM unit of `limits` and `usual`: "1" for a bare number, none for a result in words. */
  unit?: string;
  limits?: number[];
  usual?: number[];
  /** The charge of an ion that may be reported in equivalents. */
  charge?: number;
}

export interface LabTest {
  specimen: Specimen;
  /** The names, such as "Colour", mean this test only where the report gives the specimen. */
  needsSpecimen?: boolean;
  /** Whether the test is measured on the patient, so that the report's specimen does not matter. */
  isOfPatient?: boolean;
  /** What the names leave open, so that a person must confirm the code. */
  doubt?: string;
  en: string[];
  es: string[];
  fi: string[];
  variants: Variant[];
}

const FILES = [chemistry, haematology, hormones, markers, gases, urine, immunology, microbiology, drugs, newer];

/** Codes and displays are LOINC's, under the notice in docs/LOINC_short_license.txt. */
export const TESTS = FILES.flat() as LabTest[];

export const namesOf = (test: LabTest): string[] => [...test.en, ...test.es, ...test.fi];
