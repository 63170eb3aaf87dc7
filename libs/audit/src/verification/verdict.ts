import type { Checkpoint } from '../chain/checkpoint.js';

export interface Verdict {
  /** The numbers of events and seals that were checked, in the database and in files. */
  events: number;
  seals: number;
  /** The number of faults. `findings` describes the first hundred. */
  faults: number;
  findings: string[];
  /** What was not checked, or is left to do. */
  notes: string[];
  head: Checkpoint | null;
}
