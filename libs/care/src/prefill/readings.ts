import { dateSpan, isJsonObject, type JsonObject, objectsIn, type Resource } from '#fhir';
import { clip, type Clock } from '#platform';
import { chosen } from '../instrument/fhir-values.js';
import { LOINC } from '../instrument/instrument.fhir.js';
import { doubtsAbout } from './measurements.js';
import type { Window } from './windows.js';

/** The value of an Observation, or of one of its components. */
export interface Reading {
  resource: string;
  codes: string[];
  type: string;
  value: unknown;
  /** The value as a person would read it. */
  text: string;
  /** The first and last day on which it may have been made. */
  from: string;
  day: string;
  time: number;
  isPreliminary: boolean;
  /** Why it may be wrong. */
  doubt?: string;
}

const RESULTS = ['preliminary', 'final', 'amended', 'corrected', 'unknown'];

const MAX_TEXT = 200;

/** What a resident's Observations say, to be looked up by code and time. */
export class Readings {
  private readonly byCode = new Map<string, Reading[]>();
  private readonly places = new Map<Reading, number>();

  constructor(observations: Resource[], clock: Clock, zone: string) {
    const readings = readingsIn(observations, clock, zone);
    const doubts = doubtsAbout(readings);
    for (const [place, reading] of readings.entries()) {
      reading.doubt = doubts.get(reading) ?? (reading.isPreliminary ? 'It is preliminary.' : undefined);
      this.places.set(reading, place);
      for (const code of reading.codes) {
        const coded = this.byCode.get(code) ?? [];
        this.byCode.set(code, coded);
        coded.push(reading);
      }
    }
  }

  /** Newest first. */
  coded(codes: string[], { first, last }: Window): Reading[] {
    const placeOf = (reading: Reading): number => this.places.get(reading) ?? 0;
    return [...new Set(codes.flatMap((code) => this.byCode.get(code) ?? []))]
      .filter(({ from, day }) => from >= first && day <= last)
      .sort((a, b) => placeOf(a) - placeOf(b));
  }
}

/** Newest first. Left out is whatever is no result, has no time, or is about something other than the resident. */
function readingsIn(observations: Resource[], clock: Clock, zone: string): Reading[] {
  const recorded = ({ issued, meta }: Resource): number => Date.parse(String(issued ?? meta?.lastUpdated));
  const readings = observations
    .filter(({ status, focus, modifierExtension }) => RESULTS.includes(String(status)) && !focus && !modifierExtension)
    .sort((a, b) => recorded(b) - recorded(a))
    .flatMap((observation) => {
      const [, effective] = chosen(observation, 'effective');
      const moment = isJsonObject(effective) ? (effective.end ?? effective.start) : effective;
      const span = typeof moment === 'string' && dateSpan(moment, zone);
      if (typeof moment !== 'string' || !span) return [];
      const written = moment.includes('T') ? clock.dayOf(moment) : undefined;
      const from = written ?? clock.dayAt(span.low);
      const day = written ?? clock.dayAt(span.high);
      const resource = `Observation/${observation.id}`;
      const isPreliminary = observation.status === 'preliminary';
      return [observation, ...objectsIn(observation.component)].flatMap((part): Reading[] => {
        const [type, value] = chosen(part, 'value');
        if (!type || part.modifierExtension) return [];
        const text = clip(describe(value), MAX_TEXT);
        return [{ resource, codes: loincCodesOf(part), type, value, text, from, day, time: span.low, isPreliminary }];
      });
    });
  return readings.sort((a, b) => b.time - a.time);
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
