import { extensionOf } from '../json/values.js';
import type { Resource } from '../resource.js';

/** Holds the time at which the sender recorded the latest event applied to the resource. */
export const RECORDED_EXTENSION = 'urn:rai-api:event-recorded';

/** No sender's clock or zone is further ahead than this, so a time beyond it is mistyped. */
const MAX_MILLISECONDS_AHEAD = 2 * 86_400_000;

/** A result goes through these statuses in order, unless a later `issued` says otherwise. */
const STAGES = [
  ['registered'],
  ['partial', 'preliminary'],
  ['final'],
  ['amended', 'corrected', 'appended'],
  ['entered-in-error'],
];
const RANKS = new Map(STAGES.flatMap((statuses, rank) => statuses.map((status) => [status, rank])));

export const isResult = ({ resourceType }: Resource): boolean =>
  resourceType === 'Observation' || resourceType === 'DiagnosticReport';

export function recordedOf(resource: Resource): string | undefined {
  const time = extensionOf(resource, RECORDED_EXTENSION)?.valueDateTime;
  return typeof time === 'string' ? time : undefined;
}

/** `Date` keeps only milliseconds. */
const fractionOf = (time: string): number => Number(/\.\d+/.exec(time)?.[0] ?? 0);

/** Returns false if either time is unknown. A date is compared with a dateTime's local day. */
export function isEarlier(time: string | undefined, other: string | undefined): boolean {
  if (!time || !other) return false;
  if (time.length > 10 && other.length > 10)
    return (Date.parse(time) - Date.parse(other) || fractionOf(time) - fractionOf(other)) < 0;
  const length = Math.min(time.length, other.length);
  return time.slice(0, length) < other.slice(0, length);
}

export const isTooFarAhead = (time = ''): boolean => Date.parse(time) > Date.now() + MAX_MILLISECONDS_AHEAD;

/** A stored time in the future yields to any real one, or one mistyped year would shut out every later message. */
export function isSuperseded(sent: string | undefined, stored: string | undefined): boolean {
  return isEarlier(sent, stored) && (!isTooFarAhead(stored) || isTooFarAhead(sent));
}

export const isRecordedEarlier = (stored: Resource, sent: Resource): boolean =>
  isSuperseded(recordedOf(sent), recordedOf(stored));

/** Whether a sent resource is an earlier state than the stored one, as after a late resend. */
export function isOutdated(stored: Resource, sent: Resource): boolean {
  if (!isResult(stored)) return isRecordedEarlier(stored, sent);
  const [before = Number.NaN, after = Number.NaN] = [stored, sent].map(({ status }) => RANKS.get(String(status)));
  const later = Date.parse(String(sent.issued)) - Date.parse(String(stored.issued));
  if (later < 0 || (after === 0 && before > 0)) return true;
  if (later > 0 || after > before) return false;
  // A report is final again once a further result is.
  const isReopened = stored.resourceType === 'DiagnosticReport' && before === 3 && after === 2;
  return (after < before && !isReopened) || isRecordedEarlier(stored, sent);
}
