import { addCounts, COARSE_GRAIN, type Counts, FINE_GRAIN, noCounts } from './tallies.js';
import type { Periods } from './tally.repository.js';

const MAX_INTERVALS = 100;
const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;
const YEAR = 31_536_000;
const ROUND_SECONDS = [
  ...[1, 5, 15, 30],
  ...[1, 2, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 30, 90].map((days) => days * DAY),
  ...[1, 10].map((years) => years * YEAR),
];

const floorTo = (time: number, step: number): number => Math.floor(time / step) * step;
const ceilTo = (time: number, step: number): number => Math.ceil(time / step) * step;

/** Buckets of a round length that cover a span. Times are epoch milliseconds. */
export class Chart {
  readonly interval: number;
  /** The start of the first bucket. */
  readonly origin: number;
  readonly buckets: Counts[];

  /** @param zoneOffset Makes days start at local midnight, to the hour, as a bucket must hold whole tallies. */
  constructor(first: number, last: number, zoneOffset: number) {
    const seconds = ROUND_SECONDS.find((round) => round * 1000 * MAX_INTERVALS >= last - first) ?? 100 * YEAR;
    const shift = floorTo(zoneOffset, COARSE_GRAIN);
    this.interval = seconds * 1000;
    this.origin = floorTo(first + shift, this.interval) - shift;
    this.buckets = Array.from({ length: this.bucketAt(last) + 1 }, noCounts);
  }

  bucketAt(time: number): number {
    return Math.floor((time - this.origin) / this.interval);
  }

  add(bucket: number, counts: Counts): void {
    const sum = this.buckets[bucket];
    if (sum) addCounts(sum, counts);
  }

  /** The fewest tallies that lie within both the span and one bucket each, oldest first and with no gaps. */
  periodsIn(first: number, last: number): Periods[] {
    if (this.interval % FINE_GRAIN !== 0) return [];
    const fine = { grain: FINE_GRAIN, from: ceilTo(first, FINE_GRAIN), before: floorTo(last + 1, FINE_GRAIN) };
    const coarse = { grain: COARSE_GRAIN, from: ceilTo(first, COARSE_GRAIN), before: floorTo(last + 1, COARSE_GRAIN) };
    const periods =
      this.interval % COARSE_GRAIN === 0 && coarse.from < coarse.before
        ? [{ ...fine, before: coarse.from }, coarse, { ...fine, from: coarse.before }]
        : [fine];
    return periods.filter(({ from, before }) => from < before);
  }
}
