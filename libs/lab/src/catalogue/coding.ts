export type Specimen =
  'blood' | 'serum' | 'urine' | 'urine24h' | 'csf' | 'stool' | 'arterial' | 'venous' | 'dried' | 'other';

/** What a report says of one row. */
export interface Question {
  name: string;
  /** As it is printed. */
  unit: string | null;
  /** From the row's surroundings. One that the name itself gives counts first. */
  specimen: Specimen | null;
  /** The heading above it, such as "Differential count". */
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
  /** In the row's unit: values outside these are not credible in a living person. */
  limits?: { low: number; high: number };
  /** In the row's unit: roughly the range of healthy adults, by which a misread reference range shows. */
  usual?: { low: number; high: number };
}
