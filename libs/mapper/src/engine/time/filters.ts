import { filters } from 'liquidjs';
import { DateTime } from 'luxon';
import { conversion } from '../conversion.js';
import { type Filters, numberOf, textOf } from '../values.js';
import { inDotNetFormat, isDotNetFormat } from './dot-net-format.js';
import { dateTimeOf, readTimestamp, type Timestamp } from './timestamp.js';

function timestampIn(value: unknown): Timestamp | undefined {
  const text = textOf(value).trim();
  const timestamp = readTimestamp(text);
  if (text && !timestamp)
    throw new Error('The value is not a real time of the form YYYY[MM[DD[HH[MM[SS[.S]]]]]][+/-ZZZZ].');
  return timestamp;
}

/** Seconds and their fraction are kept as text, as a DateTime would round them. */
function inZone(dateTime: string, handling: unknown = 'preserve'): string {
  const how = textOf(handling).toLowerCase();
  if (!['preserve', 'utc', 'local'].includes(how)) throw new Error('The zone must be preserve, utc or local.');
  if (how === 'preserve' || dateTime.length <= 10) return dateTime;
  const moved = DateTime.fromISO(dateTime, { zone: how === 'utc' ? 'UTC' : conversion().settings.localZone });
  const seconds = /:\d\d(:[\d.]+)/.exec(dateTime)?.[1] ?? '';
  return moved.toFormat("yyyy-MM-dd'T'HH:mm") + seconds + (moved.zoneName === 'UTC' ? 'Z' : moved.toFormat('ZZ'));
}

/** A time keeps its own offset, so that its day stays the sender's. Text that is not a time is returned unchanged. */
export function dotNetDate(value: unknown, format: unknown): unknown {
  const text = textOf(value).trim();
  if (/^(now|today)$/i.test(text)) return inDotNetFormat(DateTime.utc(), textOf(format));
  const timestamp = readTimestamp(text);
  if (!timestamp || !textOf(format)) return value;
  const { zone } = conversion();
  return inDotNetFormat(DateTime.fromISO(dateTimeOf(timestamp, zone), { zone, setZone: true }), textOf(format));
}

const liquidDate = filters.date as Filters[string];

export const TIME_FILTERS: Filters = {
  add_hyphens_date: (value) => timestampIn(value)?.date,
  format_as_date_time(value, handling) {
    const timestamp = timestampIn(value);
    return timestamp && inZone(dateTimeOf(timestamp, conversion().zone), handling);
  },
  add_seconds(value, seconds, handling) {
    const timestamp = timestampIn(value);
    if (!timestamp) return undefined;
    const { zone } = conversion();
    const later = DateTime.fromISO(dateTimeOf(timestamp, zone), { zone, setZone: true }).plus({
      milliseconds: Math.round(numberOf(seconds) * 1000),
    });
    return inZone(later.toISO({ suppressMilliseconds: true }) ?? '', handling);
  },
  format_as_hl7v2_date_time(value, handling) {
    const timestamp = timestampIn(value);
    const dateTime = timestamp && inZone(dateTimeOf(timestamp, conversion().zone), handling);
    return dateTime?.replace(/(?<=^[\d-]{4,7})-|[T:]/g, '').replace('Z', '+0000');
  },
  now: (_, format = 'yyyy-MM-ddTHH:mm:ss.fffZ') => inDotNetFormat(DateTime.utc(), textOf(format)),
  date(value, format, ...rest) {
    return isDotNetFormat(textOf(format)) ? dotNetDate(value, format) : liquidDate.call(this, value, format, ...rest);
  },
};
