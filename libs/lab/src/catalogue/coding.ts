export type Specimen =
  'blood' | 'serum' | 'urine' | 'urine24h' | 'csf' | 'stool' | 'arterial' | 'venous' | 'dried' | 'other';

/** What a report says of one row. */
export interface CodingQuery {
  name: string;
  /** The unit as printed. */
  unit: string | null;
  /** The specimen from the row's surroundings. A specimen in the name itself takes precedence. */
  specimen: Specimen | null;
  /** The heading above the row, such as "Differential count". */
  section: string | null;
  isNumeric: boolean;
  /** The value is a dilution, such as 1:160. */
  isTitre?: boolean;
}

export interface Coding {
  code: string;
  /** LOINC's Long Common Name. */
  display: string;
  /** From 0 to 1: how surely the name, the specimen and the unit mean this code. An exact name with a fitting unit is 1. */
  quality: number;
  /** Why the quality is below 1. */
  reason?: string;
  /** Values outside these limits, which are in the row's unit, are not credible in a living person. */
  limits?: { low: number; high: number };
  /** The rough range of healthy adults in the row's unit. It reveals a misread reference range. */
  usual?: { low: number; high: number };
}
