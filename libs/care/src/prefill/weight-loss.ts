import { daysBetween } from '#platform';
import { compareWeights } from '#scales';
import type { ItemDto } from '../instrument/definition.dto.js';
import type { Proposal } from './proposal.js';

/** A weight that a person entered in the form has no resource. */
export interface Weighing {
  weight: number;
  day: string;
  resource?: string;
  doubt?: string;
}

/** The weights in the weight item's own window, and all that may be compared with them. Both come newest first. */
export interface Weighings {
  current: Weighing[];
  all: Weighing[];
  unit: string | undefined;
}

/** Sound weights decide. A loss that only doubtful ones show is left to a person. */
export function proposeWeightLoss(item: ItemDto, { current, all, unit }: Weighings): Proposal | undefined {
  const isSound = ({ doubt }: Weighing): boolean => !doubt;
  const sound = compared(item, { current: current.filter(isSound), all: all.filter(isSound), unit });
  const withDoubtful = compared(item, { current, all, unit });
  if (!withDoubtful?.doubt || sound?.code === item.prefill?.yes) return sound;
  return !sound || withDoubtful.code !== item.prefill?.no ? withDoubtful : sound;
}

function compared({ id, prefill }: ItemDto, { current: [current], all, unit }: Weighings): Proposal | undefined {
  if (!current) return undefined;
  const earlier = all.map((one) => ({ ...one, daysBefore: daysBetween(one.day, current.day) }));
  const comparisons = compareWeights(current.weight, earlier);
  if (comparisons.length === 0) return undefined;
  const findings = comparisons.map(
    ({ days, percent, earlier, isLoss }) =>
      `Closest to ${days} days before: ${earlier.weight} on ${earlier.day}, so ${isLoss === false ? 'no' : 'a'} loss of ${percent}%` +
      (isLoss === null ? ', but perhaps before the period.' : '.'),
  );
  const isLoss = comparisons.some((comparison) => comparison.isLoss);
  const isUndecided = comparisons.some((comparison) => comparison.isLoss === null);
  const used = [current, ...comparisons.map((one) => one.earlier)];
  const doubtful = used.find(({ doubt }) => doubt);
  return {
    item: id,
    code: (isLoss ? prefill?.yes : isUndecided ? null : prefill?.no) ?? null,
    resources: [...new Set(used.flatMap(({ resource }) => resource ?? []))],
    explanation: [
      `${current.weight} ${unit} on ${current.day}.`,
      ...findings,
      ...(isLoss ? ['The record does not say whether it was intended.'] : []),
    ].join(' '),
    disagreeing: [],
    doubt: doubtful && `The weight of ${doubtful.day} is in doubt. ${doubtful.doubt}`,
  };
}
