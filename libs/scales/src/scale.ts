/** Not assessed, or no information. */
export const DASH = '-';
/** Left blank by a skip rule. */
export const SKIPPED = '^';

/** An instrument's item bound to a scale's input. `code` is undefined while the item has no answer. */
export interface Input {
  item: string;
  code: string | undefined;
  /** The UCUM unit of a measurement. */
  unit?: string;
}

/** The codes that an input may have besides dash and skipped, or the units in which it may be measured. */
export type Takes = readonly string[] | { units: readonly string[] };

export type Score = ({ value: number; rule: string } | { value: null; reason: string }) & {
  /** If there is no value: the sum of the answers so far, which no missing answer could lower. */
  at_least?: number;
  /** The value counts an activity that nobody assessed as no points, so it must not be compared. */
  partial?: true;
  /** What the form's own total item may hold, the usual code first. Absent while that is undecided. */
  totals?: string[];
};

export interface Scale<Name extends string = string> {
  id: string;
  title: string;
  min: number;
  max: number;
  /** Which end is the better one for the resident. Null if neither is. */
  better: 'higher' | 'lower' | null;
  /** The category of the scale's FHIR Observation. */
  domain: 'cognitive-status' | 'functional-status' | 'vital-signs';
  loinc?: string;
  /** The UCUM unit. Without one, the value is a count of points. */
  unit?: string;
  source: string;
  /** The parts of the definition that no opened source confirms. */
  unconfirmed: string[];
  inputs: Record<Name, Takes>;
  /** Each band's lowest value, rising. */
  bands: [from: number, label: string][];
  /** @param recorded The total that the assessor entered, if any. */
  score(inputs: Record<Name, Input>, recorded?: string): Score;
}

export function codesUpTo(highest: number): string[] {
  return Array.from({ length: highest + 1 }, (_, code) => String(code));
}

export function isValue(code: string | undefined): code is string {
  return code !== undefined && code !== DASH && code !== SKIPPED;
}

export function sum(inputs: Input[]): number {
  return inputs.reduce((total, { code }) => total + Number(code), 0);
}

export function itemsOf(inputs: Input[]): string {
  return [...new Set(inputs.map(({ item }) => item))].join(', ');
}

/** The score while answers are still to come; undefined once all are in. */
export function whileUnanswered(inputs: Input[]): Score | undefined {
  const open = inputs.filter(({ code }) => code === undefined);
  return open.length > 0 ? { value: null, reason: `Not answered yet: ${itemsOf(open)}.` } : undefined;
}

/** Returns a score with no value while any input lacks one. Scales with no rule for a missing input use this. */
export function unlessAssessed(inputs: Input[]): Score | undefined {
  const lacking = inputs.filter(({ code }) => !isValue(code));
  if (lacking.length === 0) return undefined;
  return whileUnanswered(lacking) ?? { value: null, reason: `Skipped or not assessed: ${itemsOf(lacking)}.` };
}

/** A plain sum, whose rule shows each item's points. */
export function addUp(inputs: Input[], pointsOf = ({ code }: Input): number => Number(code)): Score {
  const terms = inputs.map((input) => `${input.item} ${pointsOf(input)}`).join(' + ');
  const value = inputs.reduce((total, input) => total + (isValue(input.code) ? pointsOf(input) : 0), 0);
  return noLessThan(value, unlessAssessed(inputs) ?? { value, rule: `The sum of the points: ${terms}.` });
}

export function noLessThan(at_least: number, score: Score): Score {
  return score.value === null && at_least > 0 ? { ...score, at_least } : score;
}

export function bandOf({ bands }: Scale, value: number): string | null {
  return bands.findLast(([from]) => value >= from)?.[1] ?? null;
}
