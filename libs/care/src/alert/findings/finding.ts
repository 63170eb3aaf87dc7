export const SELF_HARM = 'self_harm';
export const CRITICAL_RESULT = 'critical_result';

/** Something urgent that a resource or an assessment says, with what is needed to know it again. */
export interface Finding {
  flag: string;
  title: string;
  detail: string;
  /** When it was found, as its source wrote it. */
  found_at: string | null;
  /** What it is about, such as one test. Only findings of one topic are compared. */
  topic: string;
  /** Findings with the same value are equally grave. */
  value: string;
  /** On the same scale, the higher level is the graver. */
  grade?: { scale: string; level: number };
  /** It does not say how grave it is, as a plain "Yes" does not. */
  isVague?: true;
  /** It was read from a document, and a reviewer may yet correct its test or its time. */
  isUnverified?: true;
  /** Another resource with the same key tells of the same occurrence. It surely does if the time is exact. */
  occurrence?: { key: string; isCertain: boolean };
  /** The resources that its answers were prefilled from. */
  copiedFrom?: string[];
}

export const SOURCE_STATUSES = ['current', 'changed', 'superseded', 'withdrawn', 'deleted', 'refiled'] as const;
export type SourceStatus = (typeof SOURCE_STATUSES)[number];

/** What a source says about one resident now. */
export interface Sighting {
  resident_id: string;
  /** As `Type/id`. An assessment is known by its QuestionnaireResponse, and a lab report's row by its path under `/v2`. */
  reference: string;
  /** The lab report that has the row. */
  report_id?: string;
  /** An assessment and its corrections have the same `original_id`. */
  assessment?: { id: string; original_id: string };
  findings: Finding[];
  /** What has become of the findings that it had before, and has no longer. */
  lapse: Exclude<SourceStatus, 'current'>;
  /** It comes from an import, a sync or an upgrade, which bring years of findings at once. */
  isHistory: boolean;
}

/** What cannot be compared counts as graver, so that it is not passed over. */
export function isNoGraver(finding: Finding, known: Finding): boolean {
  if (!finding.grade || finding.grade.scale !== known.grade?.scale) return finding.value === known.value;
  return finding.grade.level <= known.grade.level;
}
