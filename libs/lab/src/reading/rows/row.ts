import type { Doubt } from '../extraction.js';
import type { Flag } from '../notation/flags.js';
import type { Cell, Line } from '../text/lines.js';
import type { Piece } from './pieces.js';

/** One result as it is printed. */
export interface Row {
  line: Line;
  name: string;
  nameCells: Cell[];
  value: Piece;
  unit?: Cell;
  /** The whole range, with its labels and further lines. */
  rangeText?: string;
  ranges: Piece[];
  flag?: Flag;
  /** Whether the value stands where the table keeps its values. */
  isInColumn: boolean;
  /** What the row's own cell in a column of specimens says. */
  specimenText?: string;
  /** A date on the line that is not the date of an earlier result. */
  date?: string;
  /** What the row's own cell in a column of patients says. */
  owner?: string;
  doubts: Doubt[];
}
