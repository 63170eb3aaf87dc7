import { bandOf, type Scale } from '#scales';
import type { SpreadDto } from './indicator.dto.js';

/** @param counts How many cases have each value. It must not be empty. */
export function spreadOf(scale: Scale, counts: { value: number; count: number }[]): SpreadDto {
  const values = counts.toSorted((a, b) => a.value - b.value);
  const total = (those: typeof values, weigh = (_: number): number => 1): number =>
    those.reduce((sum, { value, count }) => sum + count * weigh(value), 0);
  const count = total(values);
  // Quantiles use the nearest rank, so that each is a value which someone has.
  const quantile = (share: number): number => {
    let seen = 0;
    return Number(values.find((one) => (seen += one.count) >= share * count)?.value);
  };
  return {
    count,
    mean: scale.unit ? null : Math.round((100 * total(values, (value) => value)) / count) / 100,
    min: quantile(0),
    lower_quartile: quantile(0.25),
    median: quantile(0.5),
    upper_quartile: quantile(0.75),
    max: quantile(1),
    bands: scale.bands.map(([, band]) => ({
      band,
      count: total(values.filter(({ value }) => bandOf(scale, value) === band)),
    })),
    values,
  };
}
