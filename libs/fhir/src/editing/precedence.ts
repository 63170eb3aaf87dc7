import { objectsIn } from '../json/values.js';
import type { Resource } from '../resource.js';

/** On an Encounter: when its sender recorded the event that it last told of. */
const RECORDED_EXTENSION = 'urn:rai-api:event-recorded';

/** A result goes through these in order, unless a later time of issue says otherwise. */
const RANKS = new Map(
  Object.entries({
    ...{ registered: 0, partial: 1, preliminary: 1, final: 2 },
    ...{ amended: 3, corrected: 3, appended: 3, 'entered-in-error': 4 },
  }),
);

const recordedOf = ({ extension }: Resource): number =>
  Date.parse(String(objectsIn(extension).find(({ url }) => url === RECORDED_EXTENSION)?.valueDateTime));

/** Whether what is sent is an earlier state than the stored one, as after a late resend. */
export function isOutdated(stored: Resource, sent: Resource): boolean {
  // A discharge counts however late it comes, or the stay would never end.
  if (stored.resourceType === 'Encounter') return sent.status !== 'finished' && recordedOf(sent) < recordedOf(stored);
  if (!['Observation', 'DiagnosticReport'].includes(stored.resourceType)) return false;
  const [before = Number.NaN, after = Number.NaN] = [stored, sent].map(({ status }) => RANKS.get(String(status)));
  const later = Date.parse(String(sent.issued)) - Date.parse(String(stored.issued));
  if (later < 0 || (after === 0 && before > 0)) return true;
  // A report is final again once a further result is.
  const isReopened = stored.resourceType === 'DiagnosticReport' && before === 3 && after === 2;
  return !(later > 0) && after < before && !isReopened;
}
