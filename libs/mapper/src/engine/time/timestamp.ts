import { LRUCache } from 'lru-cache';
import { DateTime } from 'luxon';

/** An HL7 v2 or CDA time, in FHIR's spelling. */
export interface Timestamp {
  /** The date, as precise as it was given. */
  date: string;
  time?: string;
  offset?: string;
}

const COMPACT =
  /^(\d{4})(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:\.?(\d{1,9}))?)?)?)?)?)?(Z|[+-]\d\d(?::?\d\d)?)?$/;
const ISO = /^(\d{4})-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d:?\d\d)?)?)?$/;

/** Returns undefined if the text is not a valid time. */
export function readTimestamp(text: string): Timestamp | undefined {
  const [, year, month, day, hour, minute = '00', second = '00', fraction, zone] =
    ISO.exec(text) ?? COMPACT.exec(text) ?? [];
  if (!year || year === '0000' || !isDay(Number(year), Number(month ?? 1), Number(day ?? 1))) return undefined;
  const date = [year, month, day].filter(Boolean).join('-');
  const digits = zone?.replace(/\D/g, '').padEnd(4, '0') ?? '';
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return undefined;
  if (Number(digits) > 1400 || Number(digits.slice(2)) > 59) return undefined;
  return {
    date,
    time: hour && `${hour}:${minute}:${second}${fraction ? `.${fraction}` : ''}`,
    offset: zone && (zone === 'Z' ? zone : `${zone.charAt(0)}${digits.slice(0, 2)}:${digits.slice(2)}`),
  };
}

function isDay(year: number, month: number, day: number): boolean {
  const date = new Date(Date.UTC(2000 + (year % 400), month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

/** A FHIR dateTime. A time with no offset of its own is in `zone`. */
export function dateTimeOf({ date, time, offset }: Timestamp, zone: string): string {
  return time ? `${date}T${time}${offset ?? offsetAt(`${date}T${time.slice(0, 5)}`, zone)}` : date;
}

const offsets = new LRUCache<string, string>({ max: 1000 });

/** Offsets are cached, as Intl would take a sixth of a conversion's time. Clocks change only on a quarter hour. */
function offsetAt(wallClock: string, zone: string): string {
  if (zone === 'UTC') return 'Z';
  const key = `${wallClock.slice(0, 13)} ${Math.floor(Number(wallClock.slice(14, 16)) / 15)} ${zone}`;
  const offset = offsets.get(key) ?? DateTime.fromISO(wallClock, { zone }).toFormat('ZZ');
  offsets.set(key, offset);
  return offset;
}

/** Returns the zone of a header's time. A named zone that agrees is kept, as it also knows other seasons' offsets. */
export function zoneStatedBy(headerTime: string | undefined, usual: string): string {
  const { date, time, offset } = readTimestamp(headerTime ?? '') ?? {};
  if (!offset || !time) return usual;
  const [stated, expected] = [offset, offsetAt(`${date}T${time.slice(0, 5)}`, usual)].map((one) =>
    one.replace('Z', '+00:00'),
  );
  return stated === expected ? usual : `UTC${stated}`;
}

/** Whether the end comes before the start, at the precision that both have. */
export function isBackwards(start: string, end: string): boolean {
  if (start.length > 10 && end.length > 10) return Date.parse(end) < Date.parse(start);
  const length = Math.min(start.length, end.length);
  return end.slice(0, length) < start.slice(0, length);
}

/** Sorts times, earliest first. A day is compared with a moment's own day, and comes before the moments within it. */
export function byTime(one: string, other: string): number {
  const order = Number(isBackwards(one, other)) - Number(isBackwards(other, one));
  return order || Math.min(one.length, 11) - Math.min(other.length, 11);
}
