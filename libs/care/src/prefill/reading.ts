/** The value of an Observation, or of one of its components. */
export interface Reading {
  resource: string;
  codes: string[];
  type: string;
  value: unknown;
  /** The value as a person would read it. */
  text: string;
  /** The first and last day on which the reading may have been made. */
  from: string;
  day: string;
  time: number;
  isPreliminary: boolean;
  /** Why the reading may be wrong. */
  doubt?: string;
}
