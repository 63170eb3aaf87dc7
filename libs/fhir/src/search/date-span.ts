import { DateTime } from 'luxon';

/** A range that includes both ends. An open end is infinite. */
export interface Span {
  low: number;
  high: number;
}

const MOMENT =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?)?)?)?$/;

/** The milliseconds that a date or time of any precision covers. Without an offset it is read in `zone`. */
export function dateSpan(text: string, zone: string): Span | undefined {
  const [, year, month, day, hour, minute, second, fraction, offset] = MOMENT.exec(text) ?? [];
  if (!year) return undefined;
  const months = Number(month ?? 1) - 1;
  const hours = Number(hour ?? 0);
  const minutes = Number(minute ?? 0);
  const asUtc = new Date(0);
  asUtc.setUTCFullYear(Number(year), months, Number(day ?? 1));
  if (asUtc.getUTCMonth() !== months || hours > 23 || minutes > 59 || Number(second) > 60) return undefined;
  // A leap second counts as the second before it.
  const seconds = (hours * 60 + minutes) * 60 + Math.min(59, Number(second ?? 0));
  const local = asUtc.getTime() + seconds * 1000 + (fraction ? Number(fraction.padEnd(3, '0').slice(0, 3)) : 0);

  const low = offset ? local - millisecondsOf(offset) : inZone(local, zone);
  if (hour)
    return { low, high: low + (fraction ? 10 ** Math.max(0, 3 - fraction.length) : second ? 1000 : 60_000) - 1 };

  if (day) asUtc.setUTCDate(asUtc.getUTCDate() + 1);
  else asUtc.setUTCMonth(asUtc.getUTCMonth() + (month ? 1 : 12));
  return { low, high: inZone(asUtc.getTime(), zone) - 1 };
}

function millisecondsOf(offset: string): number {
  if (offset === 'Z') return 0;
  return (offset.startsWith('-') ? -60_000 : 60_000) * (Number(offset.slice(1, 3)) * 60 + Number(offset.slice(4)));
}

/** @param local What the zone's clocks show, counted as if they were in UTC. */
function inZone(local: number, zone: string): number {
  if (zone === 'UTC') return local;
  return DateTime.fromMillis(local, { zone: 'utc' }).setZone(zone, { keepLocalTime: true }).toMillis();
}
