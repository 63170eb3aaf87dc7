import { sha256 } from '#platform';
import { idFrom } from '../origin.js';

/** Ids and identifiers' values. They are found in the text, as a line that fails may be no JSON. */
const NUMBERS = /(?:Patient\/|urn:uuid:|"(?:id|value)"\s{0,9}:\s{0,9}"|identifier=[^"|]{0,200}\|)([^"/&]{1,200})/g;
const MAX_NUMBERS = 100;
const MAX_READ_BYTES = 256 * 1024;

/** Beside each report lies a file with a line for each of its lines. */
export const subjectsOf = (jobId: string, report: string): string => `${jobId}/subjects-of-${report}`;

export const markOf = (number: string): string => sha256(number).slice(0, 12);

/** Marks of the numbers that a line has, by which an erasure finds what was reported of its resident. */
export function marksIn(line: Buffer | undefined, origin: string | undefined): string {
  const marks = new Set<string>();
  for (const [, number = ''] of (line?.toString('utf8', 0, MAX_READ_BYTES) ?? '').matchAll(NUMBERS)) {
    marks.add(markOf(number));
    if (origin) marks.add(markOf(idFrom(origin, 'Patient', number)));
    if (marks.size >= MAX_NUMBERS) break;
  }
  return [...marks].join(' ');
}
