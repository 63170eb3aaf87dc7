import { dateSpan, isJsonObject, type JsonObject, objectsIn, type Resource } from '#fhir';
import type { Clock } from '#platform';
import { clip } from '#text';
import { append } from '../append.js';
import { choiceElement } from '../instrument/fhir-values.js';
import { LOINC } from '../instrument/instrument.fhir.js';
import { doubtsAbout } from './measurements.js';
import type { Reading } from './reading.js';
import type { Window } from './windows.js';

/** A reading that is not used, though it may belong to a window. */
export interface LeftOut extends Reading {
  reason: string;
}

interface Found extends Reading {
  /** The first day of the reading's period, if it has one. */
  begun?: string;
  /** Why the reading cannot be used in any window. */
  obstacle?: string;
}

type Days = Pick<Found, 'from' | 'day' | 'time' | 'begun' | 'obstacle'>;
type Placed = Found & { place: number };

const RESULTS = ['preliminary', 'final', 'amended', 'corrected', 'unknown'];

const MAX_TEXT = 200;
const EARLIEST_DAY = '0001-01-01';

/** A resident's readings, indexed by code and time. Every list is newest first. */
export class Readings {
  private readonly byCode = new Map<string, Placed[]>();

  constructor(observations: Resource[], clock: Clock, zone: string) {
    const readings = readingsIn(observations, clock, zone);
    const doubts = doubtsAbout(readings.filter(({ obstacle }) => !obstacle));
    for (const [place, reading] of readings.entries()) {
      const doubt = doubts.get(reading) ?? (reading.isPreliminary ? 'It is preliminary.' : undefined);
      const placed = { ...reading, doubt, place };
      for (const code of reading.codes) append(this.byCode, code, placed);
    }
  }

  coded(codes: string[], window: Window): Reading[] {
    return this.touching(codes, window).filter((one) => !one.obstacle && isWithin(one, window));
  }

  leftOut(codes: string[], window: Window): LeftOut[] {
    return this.touching(codes, window)
      .filter((one) => one.obstacle !== undefined || !isWithin(one, window))
      .map((one) => ({ ...one, reason: one.obstacle ?? 'Its time is only partly in the window.' }));
  }

  private touching(codes: string[], { first, last }: Window): Placed[] {
    return [...new Set(codes.flatMap((code) => this.byCode.get(code) ?? []))]
      .filter(({ from, day, begun = from }) => begun <= last && day >= first)
      .sort((a, b) => a.place - b.place);
  }
}

const isWithin = ({ from, day }: Reading, { first, last }: Window): boolean => from >= first && day <= last;

/** Returns readings newest first, and skips Observations whose status says that they are no result. */
function readingsIn(observations: Resource[], clock: Clock, zone: string): Found[] {
  const readings = observations
    .filter(({ status }) => RESULTS.includes(String(status)))
    .sort((a, b) => recorded(b) - recorded(a))
    .flatMap((observation) => {
      const days = daysOf(observation, clock, zone);
      const resource = `Observation/${observation.id}`;
      const isPreliminary = observation.status === 'preliminary';
      return [observation, ...objectsIn(observation.component)].flatMap((part): Found[] => {
        const [type, value] = choiceElement(part, 'value');
        if (!type) return [];
        const text = clip(describe(value), MAX_TEXT);
        const obstacle = obstacleIn(observation) ?? obstacleIn(part) ?? days.obstacle;
        return [{ resource, codes: loincCodesOf(part), type, value, text, ...days, isPreliminary, obstacle }];
      });
    });
  return readings.sort((a, b) => b.time - a.time);
}

const recorded = ({ issued, meta }: Resource): number => Date.parse(String(issued ?? meta?.lastUpdated));

function obstacleIn({ focus, modifierExtension }: JsonObject): string | undefined {
  if (focus) return 'It has a focus, and so may be about something other than the resident.';
  return modifierExtension ? 'It has a modifierExtension, which may change its meaning.' : undefined;
}

/** A period counts on its last day. A reading with no time may be from any day before it was recorded. */
function daysOf(observation: Resource, clock: Clock, zone: string): Days {
  const daysIn = (moment: unknown): Days | undefined => {
    const span = typeof moment === 'string' && dateSpan(moment, zone);
    if (!span) return undefined;
    const written = moment.includes('T') ? clock.dayOf(moment) : undefined;
    return { from: written ?? clock.dayAt(span.low), day: written ?? clock.dayAt(span.high), time: span.low };
  };
  const [, effective] = choiceElement(observation, 'effective');
  const period = isJsonObject(effective) ? effective : { end: effective };
  const days = daysIn(period.end ?? period.start);
  if (days) return { ...days, begun: daysIn(period.start)?.from };
  const { day = clock.today(), time = 0 } = daysIn(observation.issued ?? observation.meta?.lastUpdated) ?? {};
  return { from: EARLIEST_DAY, day, time, obstacle: 'It has no effective time.' };
}

function loincCodesOf({ code }: JsonObject): string[] {
  return objectsIn(isJsonObject(code) && code.coding).flatMap((one) => (one.system === LOINC ? String(one.code) : []));
}

function describe(value: unknown): string {
  if (!isJsonObject(value)) return String(value);
  const [coding] = objectsIn(value.coding);
  const words = value.text ?? coding?.display ?? coding?.code;
  const parts = [value.comparator, value.value, value.unit ?? value.code, words].filter((part) => part !== undefined);
  return parts.map(String).join(' ') || 'The value';
}
