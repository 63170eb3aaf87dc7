import { isDay } from '#platform';
import type { Death } from '../resident/death.service.js';
import { Case, NO_OFFER } from './case.entity.js';

/** The case as it was before a death ended it. */
export function withoutDeath(stay: Case): Case {
  return stay.death ? { ...stay, end_date: stay.death.end_date, end_reason: stay.death.end_reason, death: null } : stay;
}

/** Ends the case on the day of a death. A case that was yet to begin ends on its first day. */
export function withDeath(stay: Case, day: string): Case {
  const before = withoutDeath(stay);
  const { start_date, end_date, end_reason } = before;
  // A case that a transfer ended on the day of the death stays as it is.
  if (end_date !== null && (end_date < day || (end_date === day && end_reason === 'transferred'))) return before;
  return {
    ...before,
    ...NO_OFFER,
    end_date: start_date > day ? start_date : day,
    end_reason: 'deceased',
    death: { day, end_date, end_reason },
  };
}

/**
 * The last day on which a deceased resident may have been alive.
 * @param recordedOn The day on which the death was first recorded.
 */
export function lastDayAlive({ deceased_date }: Death, recordedOn: string): string {
  if (!deceased_date) return recordedOn;
  if (isDay(deceased_date)) return deceased_date;
  const last = ['12-31', '31', '30', '29', '28'].map((rest) => `${deceased_date}-${rest}`).find(isDay) ?? recordedOn;
  return last < recordedOn ? last : recordedOn;
}
