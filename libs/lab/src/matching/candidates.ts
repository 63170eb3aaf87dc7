import { sha256 } from '#platform';
import { dayOf } from '../fhir/report.js';
import type { LabReport, Reading, Row } from '../report/report.entity.js';
import { normalizeId, wordsOf } from './identity.js';

type Compared = Pick<LabReport, 'sha256' | 'resident_id' | 'claimed_id' | 'reading'>;

export const residentIdOf = ({ resident_id, claimed_id }: Compared): string | null => resident_id ?? claimed_id;

/** Returns the candidates whose wards may see a report that has no resident yet. */
export const likelyOf = ({ candidates, isLikely }: LabReport['review']): string[] => (isLikely ? candidates : []);

export function soleCandidateOf(review: LabReport['review']): string | null {
  const [first, another] = likelyOf(review);
  return another ? null : (first ?? null);
}

const keyOf = (text: string): string | null => (text ? sha256(text) : null);

export function keysOf(reading: Reading | null): Pick<LabReport, 'number_key' | 'day' | 'name_key'> {
  const nameWords = wordsOf(reading?.patient.name ?? '').sort();
  return {
    number_key: keyOf(normalizeId(reading?.report_id ?? '')),
    day: reading && dayOf(reading),
    name_key: keyOf(nameWords.join(' ')),
  };
}

export const testOf = ({ loinc, test_name }: Row): string => loinc.code ?? wordsOf(test_name).join(' ');
const outcomeOf = (row: Row): string =>
  JSON.stringify([testOf(row), row.value_text, row.ucum ?? row.unit, row.flag, row.reference_low, row.reference_high]);
const within = (these: string[], those: string[]): boolean => these.every((one) => those.includes(one));

/** An unknown value differs from nothing. */
const differ = (one: unknown, other: unknown): boolean => Boolean(one && other && one !== other);

/** `repeat` adds nothing to the earlier report. `similar` may correct or complete it, or be another draw. */
export function similarityOf(report: Compared, earlier: Compared): 'same file' | 'repeat' | 'similar' | undefined {
  if (report.sha256 === earlier.sha256)
    return differ(residentIdOf(report), residentIdOf(earlier)) ? 'similar' : 'same file';
  const now = report.reading;
  const then = earlier.reading;
  if (!now || !then) return undefined;
  const keys = keysOf(now);
  const earlierKeys = keysOf(then);
  const shares = (key: keyof typeof keys): boolean => keys[key] !== null && keys[key] === earlierKeys[key];
  const isOneResident = report.resident_id !== null && report.resident_id === earlier.resident_id;
  const isOnePerson = isOneResident || (!differ(report.resident_id, earlier.resident_id) && shares('name_key'));
  const [laboratory, earlierLaboratory] = [now, then].map((one) => wordsOf(one.laboratory.name ?? '').join(' '));
  const [tests = [], earlierTests = []] = [now, then].map(({ results }) => results.map(testOf));

  const overlaps = tests.some((test) => earlierTests.includes(test));
  const isOtherDraw =
    differ(keys.number_key, earlierKeys.number_key) || differ(now.collection_time, then.collection_time);
  // One order's sections may come as separate reports.
  const isByNumber =
    shares('number_key') &&
    (isOneResident ? overlaps : isOnePerson || (laboratory !== '' && laboratory === earlierLaboratory));
  // The laboratory's name may be a logo on one copy and misread on another, so it does not tell two reports apart.
  const isByTests =
    isOnePerson &&
    shares('day') &&
    overlaps &&
    (!isOtherDraw || within(tests, earlierTests) || within(earlierTests, tests));
  if (!isByNumber && !isByTests) return undefined;

  const isRepeat =
    isOneResident &&
    shares('day') &&
    within(now.results.map(outcomeOf), then.results.map(outcomeOf)) &&
    (now.report_status ?? 'final') === (then.report_status ?? 'final') &&
    !isOtherDraw &&
    !differ(laboratory, earlierLaboratory);
  return isRepeat ? 'repeat' : 'similar';
}
