import { fittedPeriod } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { byTime, dateTimeOf, isBackwards, readTimestamp } from '../../engine/time/timestamp.js';
import { all, attribute, first } from './elements.js';
import { warnAt } from './warnings.js';

export interface Period {
  start?: string;
  end?: string;
}

function pointIn(element: unknown): string | undefined {
  const text = attribute(element, 'value');
  if (!text) return undefined;
  const timestamp = readTimestamp(text);
  return timestamp
    ? dateTimeOf(timestamp, conversion().zone)
    : warnAt(element, 'has a time that is not a real one of the form YYYYMMDDHHMMSS+ZZZZ, which was left out');
}

/** A TS, or the start of an IVL_TS. */
export function timeIn(holder: unknown): string | undefined {
  const element = first(holder);
  return pointIn(element) ?? pointIn(first(element, 'low')) ?? pointIn(first(element, 'center'));
}

/** An IVL_TS. A single time is its start. */
export function periodIn(holder: unknown): Period | undefined {
  const element = first(holder);
  const start = timeIn(element);
  const end = pointIn(first(element, 'high'));
  if (!start || !end || !isBackwards(start, end)) return (start ?? end) ? fittedPeriod({ start, end }) : undefined;
  warnAt(element, 'has an end before its start, which was left out');
  return { start };
}

/** Returns the forms of a choice such as `effective[x]`, of which one is set. */
export function whenIn(holder: unknown): { time?: string; period?: Period } | undefined {
  const period = periodIn(holder);
  if (!period) return undefined;
  return period.end && period.end !== period.start ? { period } : { time: period.start };
}

export function earliestIn(times: unknown): string | undefined {
  return all(times)
    .flatMap((one) => timeIn(one) ?? [])
    .sort(byTime)[0];
}
