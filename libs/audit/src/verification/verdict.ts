import type { Checkpoint } from '../chain/checkpoint.js';

export interface Verdict {
  /** Those that were checked, in the database and in files. */
  events: number;
  seals: number;
  /** How many things are wrong; `findings` describes the first hundred. */
  faults: number;
  findings: string[];
  /** What was not checked, or is left to do. */
  notes: string[];
  head: Checkpoint | null;
}
