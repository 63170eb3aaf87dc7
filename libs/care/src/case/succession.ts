import { Case } from './case.entity.js';

const follows = (next: Case, stay: Case): boolean =>
  next.previous_case_id === stay.id && stay.end_reason === 'transferred' && next.start_date === stay.end_date;

/** The case that a transfer of this one opened. */
export const transferredTo = (stay: Case, cases: Case[]): Case | undefined => cases.find((next) => follows(next, stay));

/** The case whose transfer opened this one. */
export const transferredFrom = (next: Case, cases: Case[]): Case | undefined =>
  cases.find((stay) => follows(next, stay));
