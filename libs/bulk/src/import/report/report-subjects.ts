import { sha256 } from '#platform';
import { idFrom } from '../origin.js';

/** Matches ids and identifier values. They are found in the raw text, as a failed line may not be JSON. */
const NUMBERS = /(?:Patient\/|urn:uuid:|"(?:id|value)"\s{0,9}:\s{0,9}"|identifier=[^"|]{0,200}\|)([^"/&]{1,200})/g;
const MAX_NUMBERS = 100;
const MAX_READ_BYTES = 256 * 1024;

/** Each report has a companion file, which holds the hashed identifiers of each reported line. */
export const subjectsOf = (jobId: string, report: string): string => `${jobId}/subjects-of-${report}`;

export const markOf = (number: string): string => sha256(number).slice(0, 12);

/** Hashes a line's ids and identifiers, so that an erasure can find what was reported about its resident. */
export function marksIn(line: Buffer | undefined, origin: string | undefined): string {
  const marks = new Set<string>();
  for (const [, number = ''] of (line?.toString('utf8', 0, MAX_READ_BYTES) ?? '').matchAll(NUMBERS)) {
    marks.add(markOf(number));
    if (origin) marks.add(markOf(idFrom(origin, 'Patient', number)));
    if (marks.size >= MAX_NUMBERS) break;
  }
  return [...marks].join(' ');
}
