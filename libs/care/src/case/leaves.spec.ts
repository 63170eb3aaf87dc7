import fc from 'fast-check';
import { afterLeaving, afterReturning, errorsInLeaves, joinLeaves, splitLeaves } from './leaves.js';

const day = fc.integer({ min: 10, max: 28 }).map((number) => `2026-01-${number}`);
const events = fc.array(fc.tuple(fc.constantFrom(afterLeaving, afterReturning), day), { maxLength: 12 });

/** The case after each event that it takes. */
function after(steps) {
  const stay = { start_date: '2026-01-12', end_date: null, leaves: [] };
  for (const [step, date] of steps) {
    try {
      stay.leaves = step(stay, date);
    } catch (error) {
      expect(error.category).toBe('conflict');
      continue;
    }
    expect(step(stay, date)).toEqual(stay.leaves);
  }
  return stay;
}

it('keeps leaves in order and within the case, and takes a repeat as no change', () => {
  fc.assert(
    fc.property(events, (steps) => void expect(errorsInLeaves(after(steps))).toEqual([])),
    { seed: 14, numRuns: 1000 },
  );
});

it('loses no day of leave in a transfer and its undoing', () => {
  const holds = fc.property(
    events,
    day.filter((date) => date >= '2026-01-12'),
    (steps, date) => {
      const { start_date, leaves } = after(steps);
      const split = splitLeaves(leaves, date);
      expect(errorsInLeaves({ start_date, end_date: date, leaves: split.before })).toEqual([]);
      expect(errorsInLeaves({ start_date: date, end_date: null, leaves: split.after })).toEqual([]);
      expect(joinLeaves([...split.before, ...split.after])).toEqual(joinLeaves(leaves));
    },
  );
  fc.assert(holds, { seed: 14, numRuns: 1000 });
});
