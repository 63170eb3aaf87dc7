const HOUR = 3_600_000;
/** A clock that was further ahead than this was wrong, and following it would misdate changes for weeks. */
const MAX_LEAD_MILLISECONDS = 24 * HOUR;

/**
 * A time that never goes back. It is the wall clock's, unless that has stepped back: then it goes on from where it was,
 * a little slowly, until the wall clock has caught up.
 */
export class SteadyTime {
  private last = 0;
  private readAt = 0;

  /** @param ticks Milliseconds on a clock that nobody can set. */
  constructor(
    private readonly wall: () => number,
    private readonly ticks: () => number,
  ) {}

  now(): number {
    const ticks = this.ticks();
    const wall = this.wall();
    const lead = this.last - wall;
    const pace = 1 - Math.min(Math.max(lead / HOUR, 0.01), 0.5);
    this.last = lead > MAX_LEAD_MILLISECONDS ? wall : Math.max(wall, this.last + (ticks - this.readAt) * pace);
    this.readAt = ticks;
    return Math.floor(this.last);
  }

  /** Continues from a time that another process, or an earlier one, has given out. */
  follow(instant: number): void {
    if (instant > this.now() && instant - this.wall() <= MAX_LEAD_MILLISECONDS) this.last = instant;
  }
}

export const steadyTime = new SteadyTime(
  () => Date.now(),
  () => performance.now(),
);

/** The time of a change, and of whatever is compared with one. Deadlines and expiry use `Date.now`. */
export const changeTime = (): number => steadyTime.now();
