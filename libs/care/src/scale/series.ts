import type { Scale } from '#scales';
import type { Scored } from '../assessment/assessment.repository.js';
import type { ScaleResultDto } from '../assessment/results.dto.js';
import type { PointDto } from './scale.dto.js';

/** No value has more than two decimals. */
export const changeBetween = (before: number, after: number): number => Math.round((after - before) * 100) / 100;

/** A partial score is right for payment, but says little of how the resident is doing. */
export const comparableValue = (result?: ScaleResultDto): number | undefined =>
  result?.partial ? undefined : (result?.value ?? undefined);

/** @param assessments Oldest first. */
export function pointsOf(scale: Scale, assessments: Scored[]): PointDto[] {
  const points: PointDto[] = [];
  let last: number | null = null;
  for (const { id, instrument, reference_date, scales } of assessments) {
    const result = scales?.[scale.id];
    if (!result || (result.value === null && points.length === 0)) continue;
    const { value, band, reason } = result;
    const comparable = comparableValue(result);
    const change = comparable === undefined || last === null ? null : changeBetween(last, comparable);
    points.push({
      assessment_id: id,
      instrument,
      reference_date,
      value,
      band,
      reason,
      ...(result.partial && { partial: true }),
      change,
      trend: trendOf(scale, change),
    });
    last = comparable ?? last;
  }
  return points;
}

function trendOf({ better }: Scale, change: number | null): PointDto['trend'] {
  if (change === 0) return 'same';
  if (change === null || better === null) return null;
  return change > 0 === (better === 'higher') ? 'better' : 'worse';
}
