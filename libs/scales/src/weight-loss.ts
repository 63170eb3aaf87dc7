/** A weight, and how many days before the current one it was taken. */
export interface EarlierWeight {
  weight: number;
  daysBefore: number;
}

export interface WeightComparison<Earlier> {
  days: number;
  percent: number;
  earlier: Earlier;
  /** Null if the earlier weight shows a loss, but is too old to tell whether the loss came in the period. */
  isLoss: boolean | null;
}

/** The manual sets no limit on "closest". Past `oldest`, a weight says little about the period. */
const PERIODS = [
  { days: 30, percent: 5, oldest: 45 },
  { days: 180, percent: 10, oldest: 210 },
];

export const OLDEST_COMPARED_DAYS = Math.max(...PERIODS.map(({ oldest }) => oldest));

/** MDS 3.0 item K0300: 5% less than the weight closest to 30 days before, or 10% less than that closest to 180. */
export function compareWeights<Earlier extends EarlierWeight>(
  current: number,
  weights: Earlier[],
): WeightComparison<Earlier>[] {
  return PERIODS.flatMap(({ days, percent, oldest }) => {
    const distance = ({ daysBefore }: Earlier): number => Math.abs(daysBefore - days);
    // Of two equally close weights the heavier counts: a loss is better looked into than missed.
    const [earlier] = weights
      .filter(({ daysBefore }) => daysBefore > 0 && daysBefore <= OLDEST_COMPARED_DAYS)
      .sort((a, b) => distance(a) - distance(b) || b.weight - a.weight);
    if (!earlier) return [];
    // The margin keeps a loss of exactly the limit from being lost to binary arithmetic.
    const isLoss = current * 100 <= earlier.weight * (100 - percent) + 1e-7;
    if (earlier.daysBefore <= oldest) return { days, percent, earlier, isLoss };
    return isLoss ? { days, percent, earlier, isLoss: null } : [];
  });
}
