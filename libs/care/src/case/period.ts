export interface Period {
  start_date: string;
  /** The last day, or null while the case is open. */
  end_date: string | null;
}

const OPEN = '9999-99-99';

export function includesDay({ start_date, end_date }: Period, day: string): boolean {
  return start_date <= day && day <= (end_date ?? OPEN);
}

/** A resident may leave and come back on the same day, so periods that only touch do not overlap. */
export function overlap(a: Period, b: Period): boolean {
  const isSame = a.start_date === b.start_date && a.end_date === b.end_date;
  return isSame || (a.start_date < (b.end_date ?? OPEN) && b.start_date < (a.end_date ?? OPEN));
}

export function describePeriod({ start_date, end_date }: Period): string {
  return end_date === null ? `from ${start_date} onwards` : `from ${start_date} to ${end_date}`;
}

/** Returns the later of two end dates. Null, an open end, is later than any date. */
export function laterEnd(one: string | null, other: string | null): string | null {
  return (one ?? OPEN) > (other ?? OPEN) ? one : other;
}
