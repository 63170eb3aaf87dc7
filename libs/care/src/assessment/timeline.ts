import type { Assessment } from './assessment.entity.js';

export type Dated = Pick<Assessment, 'id' | 'original_id' | 'reference_date'>;

export const originalIdOf = ({ id, original_id }: Dated): string => original_id ?? id;

/** Orders by reference date and then by creation. A correction takes the place of what it corrects. */
export function chronologically(a: Dated, b: Dated): number {
  const first = a.reference_date + originalIdOf(a);
  const second = b.reference_date + originalIdOf(b);
  return Number(first > second) - Number(first < second);
}
