import { amountIn, isJsonObject } from '#fhir';
import { daysBetween } from '#platform';
import { append } from '../append.js';
import type { Reading } from './reading.js';

interface Measurement {
  codes: string[];
  unit: string;
  /** The likely range for an adult. */
  min: number;
  max: number;
  /** The share of the larger value by which two readings so many days apart are likely to differ at most. */
  maxChange(days: number): number;
}

const SOON_DAYS = 30;

/** The limits are this project's own. They catch a wrong unit or a slipped digit, and only ever ask for a person's look. */
export const MEASUREMENTS: Record<'height' | 'weight', Measurement> = {
  height: { codes: ['8302-2', '3137-7', '8306-3', '8308-9'], unit: 'cm', min: 120, max: 220, maxChange: () => 0.1 },
  weight: {
    codes: ['29463-7', '3141-9'],
    unit: 'kg',
    min: 25,
    max: 300,
    maxChange: (days) => (days > SOON_DAYS ? 0.35 : 0.2),
  },
};

interface Measured {
  reading: Reading;
  amount: number;
}

/** Maps each height or weight that may be a mistake to the reason. The readings must come newest first. */
export function doubtsAbout(readings: Reading[]): Map<Reading, string> {
  const doubts = new Map<Reading, string>();
  for (const measurement of Object.values(MEASUREMENTS)) {
    const { codes, unit, min, max } = measurement;
    // A reading that was sent twice does not confirm itself.
    const copies = new Map<string, Measured[]>();
    for (const reading of readings.filter((one) => one.codes.some((code) => codes.includes(code)))) {
      const amount = isJsonObject(reading.value) ? amountIn(unit, reading.value) : undefined;
      if (amount === undefined) continue;
      const key = `${reading.time} ${Math.round(amount)}`;
      if (amount < min || amount > max) doubts.set(reading, `It is outside ${min} to ${max} ${unit}.`);
      else if (!reading.isPreliminary) append(copies, key, { reading, amount });
    }
    const groups = [...copies.values()];
    const series = groups.flatMap((group) => group.slice(0, 1));
    let lastSound: Measured | undefined;
    for (const [index, one] of [...series.entries()].reverse()) {
      const around = series.slice(Math.max(0, index - 2), index + 3);
      const other = (contradictionOf(one, around, measurement) ?? stepFrom(lastSound, one, measurement))?.reading;
      if (!other) {
        lastSound = one;
        continue;
      }
      for (const { reading } of groups[index] ?? [])
        doubts.set(reading, `It is too far from the ${other.text} on ${other.day}, in ${other.resource}.`);
    }
  }
  return doubts;
}

/** Returns the nearest reading in time, if it differs too much and is not itself the outlier of three. */
function contradictionOf(one: Measured, around: Measured[], measurement: Measurement): Measured | undefined {
  const distance = ({ reading }: Measured): number => Math.abs(reading.time - one.reading.time);
  const agree = (a: Measured, b: Measured): boolean => areClose(a, b, measurement);
  const [nearest, next] = around.filter((other) => other !== one).sort((a, b) => distance(a) - distance(b));
  if (!nearest || agree(one, nearest)) return undefined;
  return next && agree(one, next) && !agree(nearest, next) ? undefined : nearest;
}

/** A wrong unit is often used again, so two readings do not prove a sudden change from a trusted one. */
function stepFrom(sound: Measured | undefined, one: Measured, measurement: Measurement): Measured | undefined {
  return sound && daysApart(sound, one) <= SOON_DAYS && !areClose(sound, one, measurement) ? sound : undefined;
}

const daysApart = (a: Measured, b: Measured): number => Math.abs(daysBetween(a.reading.day, b.reading.day));

function areClose(a: Measured, b: Measured, measurement: Measurement): boolean {
  return Math.abs(a.amount - b.amount) / Math.max(a.amount, b.amount) <= measurement.maxChange(daysApart(a, b));
}
