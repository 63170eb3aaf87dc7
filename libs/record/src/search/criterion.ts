import type { Sql } from '../store/sql.js';

/** Builds a condition on the row with this alias. */
export type Where = (row: string, sql: Sql) => string;

/** The resource has an index row like this or, when negated, has none. */
export interface IndexCriterion {
  kind: 'index';
  table: 'fhir_term' | 'fhir_range';
  where: Where;
  negated?: boolean;
  /** A lower rank is likelier to match few rows. From `RANK.unsure` up, the matches are counted before it is chosen. */
  rank: number;
}

export type Criterion =
  | IndexCriterion
  | { kind: 'column'; where: Where; rank: number }
  /** The resource refers, by `link`, to a resource that matches one of the targets. */
  | { kind: 'chain'; link: Where; targets: Branch[] }
  /** A resource that matches `source` refers to this resource by `link`. */
  | { kind: 'has'; link: Where; source: Branch };

export interface Branch {
  type: string;
  criterion: Criterion;
}

export const RANK = { id: 0, patient: 1, reference: 2, identifier: 2, unsure: 5, never: 9 };
