import { Injectable } from '@nestjs/common';
import { DateTime } from 'luxon';
import { Settings } from '../config/settings.js';

const MOMENT = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** Whether `text` is a real calendar day, YYYY-MM-DD. */
export function isDay(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text) || text.startsWith('0000')) return false;
  const time = Date.parse(text);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

/** Whether `text` is a day, or a day and a time with or without a zone. */
export function isMoment(text: string): boolean {
  return MOMENT.test(text) && DateTime.fromISO(text, { zone: 'utc' }).isValid;
}

export function isoInstant(epochMilliseconds: number): string {
  return new Date(epochMilliseconds).toISOString();
}

const DAY = 86_400_000;

/** The result is clamped to the years 1 to 9999, so it is always a valid day. */
export function addDays(day: string, days: number): string {
  const time = Math.min(Math.max(Date.parse(day) + days * DAY, Date.parse('0001-01-01')), Date.parse('9999-12-31'));
  return isoInstant(time).slice(0, 10);
}

export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY;
}

/** Reads days and zoneless times in the deployment's zone, never in the process's own. */
@Injectable()
export class Clock {
  private known = { minute: 0, day: '' };

  constructor(private readonly settings: Settings) {}

  /** The day is cached for the minute, as an offset lookup is slow and every zone's day begins on a whole minute. */
  today(): string {
    const minute = Math.floor(Date.now() / 60_000);
    if (minute !== this.known.minute) this.known = { minute, day: this.dayAt(minute * 60_000) };
    return this.known.day;
  }

  dayAt(epochMilliseconds: number): string {
    return DateTime.fromMillis(epochMilliseconds, { zone: this.settings.timeZone }).toFormat('yyyy-MM-dd');
  }

  /**
   * The day of a FHIR or ISO time. One with an offset is on its own written day, as the writer's calendar showed it.
   * `Z` does not say where that was, so it is on the deployment's day. A day, a month or a year is given back as it is.
   */
  dayOf(time: string): string {
    // `Date` knows no leap second, which is on the day of the second before it.
    return time.endsWith('Z') ? this.dayAt(Date.parse(time.replace(/:60(?=[.Z])/, ':59'))) : time.slice(0, 10);
  }

  /** Returns today's date at the UTC offset of `time`. */
  todayAt(time: string): string {
    const offset = /T.*([+-]\d\d:\d\d)$/.exec(time)?.[1];
    return offset ? DateTime.fromMillis(Date.now(), { zone: `UTC${offset}` }).toFormat('yyyy-MM-dd') : this.today();
  }

  /** How many milliseconds the zone is ahead of UTC at an instant. */
  offsetAt(epochMilliseconds: number): number {
    return DateTime.fromMillis(epochMilliseconds, { zone: this.settings.timeZone }).offset * 60_000;
  }

  /** The first and last millisecond of a moment: a day alone covers the whole day. */
  span(moment: string): { first: number; last: number } {
    const start = DateTime.fromISO(moment, { zone: this.settings.timeZone });
    return { first: start.toMillis(), last: (isDay(moment) ? start.endOf('day') : start).toMillis() };
  }
}
