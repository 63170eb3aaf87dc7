import { scaleNamed } from '#scales';

// Entries are the keys under which cases are counted. They are stored, so a change here needs an upgrade job.

export const EVERY_CASE = 'case';
export const ASSESSED = 'assessed';

/** Sorts after every other entry, so that one range leaves out the dates that are far off. */
export const dueEntry = (day: string): string => `~${day}`;

export const dueDayIn = (entry: string): string | undefined => (entry.startsWith('~') ? entry.slice(1) : undefined);

/** A measurement is cut to a whole number, but not out of its band, or every case would have a tally of its own. */
export function scoreEntry(scale: string, value: number): string {
  const [bandStart = value] = scaleNamed(scale).bands.findLast(([from]) => from <= value) ?? [];
  return `${scale} ${Math.max(Math.floor(value), bandStart)}`;
}

export function scoreIn(entry: string): { scale: string; value: number } | undefined {
  const [scale = '', value] = entry.split(' ');
  return value === undefined ? undefined : { scale, value: Number(value) };
}
