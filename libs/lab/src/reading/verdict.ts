import type { Extraction } from './extraction.js';

export interface Thresholds {
  result: number;
  overall: number;
}

export interface Verdict {
  status: 'approved' | 'review_required' | 'rejected';
  /** Why the extraction is not approved. */
  reasons: string[];
}

type Judged = Pick<Extraction, 'results' | 'overall_confidence' | 'issues' | 'partial'>;

/** `rejected` means that no result is sure. Such a report still goes to a reviewer. */
export function verdictOf({ results, overall_confidence, issues, partial }: Judged, thresholds: Thresholds): Verdict {
  const doubtful = results.filter(({ confidence, loinc }) => confidence < thresholds.result || !loinc.code);
  const reasons = [
    ...issues,
    ...(partial && issues.length === 0 ? ['A page could not be read'] : []),
    ...doubtful.map(
      ({ test_name, doubts }) => `${test_name}: ${doubts.map(({ reason }) => reason).join('; ') || 'It has no code'}`,
    ),
    ...(results.length > 0 && overall_confidence < thresholds.overall
      ? [`The overall confidence, ${overall_confidence}, is below ${thresholds.overall}`]
      : []),
  ];
  if (doubtful.length === results.length) return { status: 'rejected', reasons };
  return { status: reasons.length > 0 ? 'review_required' : 'approved', reasons };
}
