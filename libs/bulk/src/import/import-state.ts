import type { JobState, Run } from '#jobs';

export interface Source {
  /** The name in the report. A URL's query is left out, as it may hold a signature. */
  name: string;
  url?: string;
  /** The number of parts of an uploaded file, which is stored in the job's `folder` under this source's index. */
  parts?: number;
  type?: string;
  range?: { start: number; end: number };
}

export interface ImportInput {
  request: string;
  folder: string;
  sources: Source[];
  /** The name of the system that the data comes from, which keeps its ids apart from other systems'. */
  origin?: string;
  /** If true, a line fails on any error that would refuse an ordinary write. */
  isStrict?: boolean;
}

export type Counts = Record<'total' | 'processed' | 'imported' | 'skipped' | 'errors' | 'warnings', number>;

export const REPORTS = ['errors', 'warnings'] as const;

export interface ImportState extends JobState {
  progress: Counts;
  /** Lines are first sorted by type into parts, then loaded. Those that must wait for others come last. */
  phase: 'reading' | 'loading' | 'waiting';
  /** While reading, these are the index of the source and the number of its pieces that are done. */
  source: number;
  pieces: number;
  /** How many parts have been made, of staged lines and of each report. */
  parts: Record<'staged' | (typeof REPORTS)[number], number>;
  /** While loading, this is the number of lines of the first part that are done. */
  loaded: number;
  waiting: number;
  hasAliases: boolean;
  /** The current round through the waiting lines. The last round gives up on what is left. */
  round: { before?: string; hasProgressed: boolean; isLast: boolean };
}

export type ImportRun = Run<ImportInput, ImportState>;

export const FIRST_STATE: ImportState = {
  progress: { total: 0, processed: 0, imported: 0, skipped: 0, errors: 0, warnings: 0 },
  phase: 'reading',
  source: 0,
  pieces: 0,
  parts: { staged: 0, errors: 0, warnings: 0 },
  loaded: 0,
  waiting: 0,
  hasAliases: false,
  round: { hasProgressed: false, isLast: false },
};

export const stagedIn = (jobId: string): string => `${jobId}/staged`;
