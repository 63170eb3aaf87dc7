import type { JobState, Run } from '#jobs';

export const EXPORT_MILLISECONDS = 86_400_000;
export const DELETED = 'deleted';

export interface ExportInput {
  request: string;
  level: 'system' | 'patient';
  types: string[];
  since?: number;
  /** The searches for each type. A resource must match one of them. */
  filters: Record<string, string[]>;
  /** A Group's members, or the Patients asked for. */
  residents?: string[];
  ignored: string[];
}

export interface ExportedFile {
  count: number;
  parts: number;
  /** The `visibilityOf` each type in the file, at the time of the export. */
  sights: Record<string, string>;
}

export interface ExportState extends JobState {
  progress: { exported: number };
  /** `at` is the index of the next resident or type, and `after` is the last resource key exported of it. */
  at: number;
  after: number;
  /** The key is a resource type or `DELETED`. */
  files: Record<string, ExportedFile>;
}

export type ExportRun = Run<ExportInput, ExportState>;
