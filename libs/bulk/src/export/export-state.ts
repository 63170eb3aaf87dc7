import type { JobState, Run } from '#jobs';

export const EXPORT_MILLISECONDS = 86_400_000;
export const DELETED = 'deleted';

export interface ExportInput {
  request: string;
  level: 'system' | 'patient';
  types: string[];
  since?: number;
  /** By type, searches of which a resource must match one. */
  filters: Record<string, string[]>;
  /** A Group's members, or the Patients asked for. */
  residents?: string[];
  ignored: string[];
}

export interface ExportedFile {
  count: number;
  parts: number;
  /** `sightOf` each type that is in it. */
  sights: Record<string, string>;
}

export interface ExportState extends JobState {
  progress: { exported: number };
  /** Which resident or type is next, and the last key done of it. */
  at: number;
  after: number;
  /** By type, and `DELETED`. */
  files: Record<string, ExportedFile>;
}

export type ExportRun = Run<ExportInput, ExportState>;
