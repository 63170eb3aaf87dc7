export const SELF_HARM = 'self_harm';
export const CRITICAL_RESULT = 'critical_result';

/** Something urgent in a resource or an assessment, with what is needed to recognise a repeat. */
export interface Finding {
  flag: string;
  title: string;
  detail: string;
  /** The time of the finding, as its source wrote it. */
  found_at: string | null;
  /** The subject of the finding, such as one test. Only findings with the same topic are compared. */
  topic: string;
  /** Findings with the same value are equally severe. */
  value: string;
  /** On the same scale, a higher level is more severe. */
  grade?: { scale: string; level: number };
  /** The finding has no severity, as with a plain "Yes". */
  isVague?: true;
  /** The finding was read from a document, and a reviewer may yet correct its test or its time. */
  isUnverified?: true;
  /** Findings with the same key report the same occurrence. That is certain only if the time is exact. */
  occurrence?: { key: string; isCertain: boolean };
  /** The resources that the finding's answers were prefilled from. */
  copiedFrom?: string[];
}

export const SOURCE_STATUSES = ['current', 'changed', 'superseded', 'withdrawn', 'deleted', 'refiled'] as const;
export type SourceStatus = (typeof SOURCE_STATUSES)[number];

/** The findings that one source now shows for one resident. */
export interface Sighting {
  resident_id: string;
  /** `Type/id`. An assessment uses its QuestionnaireResponse, and a lab report's row uses its path under `/v2`. */
  reference: string;
  /** The lab report that has the row. */
  report_id?: string;
  /** An assessment and its corrections have the same `original_id`. */
  assessment?: { id: string; original_id: string };
  findings: Finding[];
  /** The status for findings that the source had before and no longer has. */
  lapse: Exclude<SourceStatus, 'current'>;
  /** The source comes from an import, a sync or an upgrade, which bring years of findings at once. */
  isHistory: boolean;
}

/** A finding that cannot be compared counts as more severe, so that it is not missed. */
export function isNoWorse(finding: Finding, known: Finding): boolean {
  if (!finding.grade || finding.grade.scale !== known.grade?.scale) return finding.value === known.value;
  return finding.grade.level <= known.grade.level;
}
