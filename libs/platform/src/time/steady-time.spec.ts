import fc from 'fast-check';
import { SteadyTime } from './steady-time.js';

const MINUTE = 60_000;
const HOUR = 3_600_000;
const START = Date.UTC(2026, 0, 1);

function machine() {
  const clocks = { wall: START, ticks: 0 };
  const time = new SteadyTime(
    () => clocks.wall,
    () => clocks.ticks,
  );
  const pass = (milliseconds) => {
    clocks.wall += milliseconds;
    clocks.ticks += milliseconds;
    return time.now();
  };
  return { clocks, time, pass };
}

it('rises, and is never behind the wall clock, however that is set', () => {
  const moves = fc.array(fc.tuple(fc.integer({ min: -HOUR, max: HOUR }), fc.integer({ min: 2, max: MINUTE })));
  fc.assert(
    fc.property(moves, (steps) => {
      const { clocks, time, pass } = machine();
      let before = time.now();
      for (const [step, elapsed] of steps) {
        clocks.wall += step;
        const now = pass(elapsed);
        expect(now).toBeGreaterThan(before);
        expect(now).toBeGreaterThanOrEqual(clocks.wall);
        before = now;
      }
    }),
    { seed: 16 },
  );
});

it('is the wall clock again two hours after a step of a minute', () => {
  const { clocks, time, pass } = machine();
  expect(time.now()).toBe(START);
  clocks.wall -= MINUTE;
  for (let minutes = 0; minutes < 120; minutes++) pass(MINUTE);
  expect(time.now()).toBe(clocks.wall);
});

it('follows a later time, but not one that is days ahead', () => {
  const { clocks, time } = machine();
  for (const instant of [START + MINUTE, START, START + 48 * HOUR]) time.follow(instant);
  expect(time.now()).toBe(START + MINUTE);
  clocks.wall -= 48 * HOUR;
  expect(time.now()).toBe(clocks.wall);
});
