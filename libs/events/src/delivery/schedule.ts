import type { Delivery } from './delivery.entity.js';

const DAY = 86_400_000;
/** The delay in seconds after each failure in turn. The last one repeats. */
const DELAYS = [1, 2, 5, 15, 30, 60, 300, 900, 1800];

type Schedule = Pick<Delivery, 'status' | 'attempts' | 'due_at' | 'give_up_at' | 'expires_at'>;

export function dueNow(now = Date.now()): Schedule {
  return { status: 'pending', attempts: 0, due_at: now, give_up_at: now + DAY, expires_at: now + 30 * DAY };
}

/** @param asked The seconds in the receiver's Retry-After. */
export function retryAt(attempts: number, asked = 0): number {
  const seconds = DELAYS[Math.min(attempts, DELAYS.length) - 1] ?? 0;
  return Date.now() + 1000 * Math.max(seconds, Math.min(asked, 3600));
}
