import { type JsonObject, RECORDED_EXTENSION } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { dateTimeOf, readTimestamp } from '../../engine/time/timestamp.js';
import type { Field } from './field.js';

/**
 * The extension that orders a resource's messages, from the first field that holds a time. If that is a day alone, a
 * later field with a moment of that day is more exact.
 */
export function recordedIn(fields: (Field | undefined)[]): JsonObject | undefined {
  const times = fields.flatMap((field) => {
    const timestamp = readTimestamp(field?.text() ?? '');
    return timestamp ? dateTimeOf(timestamp, conversion().zone) : [];
  });
  const [first] = times;
  if (!first) return undefined;
  return {
    url: RECORDED_EXTENSION,
    valueDateTime: times.find((one) => one.includes('T') && one.startsWith(first)) ?? first,
  };
}

/**
 * Some senders give every message of an order the time at which it was placed. The seconds until the message was sent
 * are therefore added below the millisecond, where they only break ties.
 */
export function orderRecordedIn(transaction: Field | undefined, sending: Field | undefined): JsonObject | undefined {
  const recorded = recordedIn([transaction, sending]);
  const time = String(recorded?.valueDateTime);
  const seconds = Math.floor((Date.parse(String(recordedIn([sending])?.valueDateTime)) - Date.parse(time)) / 1000);
  if (!(seconds > 0 && seconds < 1e9)) return recorded;
  const fraction = `.000${String(seconds).padStart(9, '0')}`;
  return { ...recorded, valueDateTime: time.replace(/(?<=T\d\d:\d\d:\d\d)(?!\.)/, fraction) };
}
