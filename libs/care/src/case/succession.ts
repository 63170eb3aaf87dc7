import type { CaseOutline } from './case.entity.js';

const follows = (next: CaseOutline, stay: CaseOutline): boolean =>
  next.previous_case_id === stay.id && stay.end_reason === 'transferred' && next.start_date === stay.end_date;

/** The case that a transfer of this one opened. */
export const transferredTo = <C extends CaseOutline>(stay: CaseOutline, cases: C[]): C | undefined =>
  cases.find((next) => follows(next, stay));

/** The case whose transfer opened this one. */
export const transferredFrom = <C extends CaseOutline>(next: CaseOutline, cases: C[]): C | undefined =>
  cases.find((stay) => follows(next, stay));

/** The case, and then those that it was transferred from, back to the admission. */
export function casesOfStay<C extends CaseOutline>(last: C, cases: C[]): C[] {
  const chain = new Set([last]);
  for (const one of chain) chain.add(transferredFrom(one, cases) ?? one);
  return [...chain];
}
