import { type JsonObject, RECORDED_EXTENSION } from '#fhir';
import { conversion } from '../conversion.js';
import { dateTimeOf, readTimestamp } from '../time/timestamp.js';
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
