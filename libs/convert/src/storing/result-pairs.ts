import { isDeepStrictEqual } from 'node:util';
import {
  extensionOf,
  FORMER_KEY_EXTENSION,
  isEarlier,
  isOutdated,
  type JsonObject,
  KEY_SYSTEM,
  mergeRulesIn,
  objectsIn,
  recordedOf,
  type Resource,
  SERIES_SYSTEM,
} from '#fhir';

// These rules decide which stored report or observation a message updates. A different time means a different result,
// unless the message is a correction or the stored result was only registered or preliminary.

/** An entry of a transaction. */
export interface SentEntry extends JsonObject {
  resource: Resource;
  request: JsonObject;
}

export type Pairs = Map<SentEntry, Resource>;
type Rule = (sent: SentEntry, free: Resource[]) => Resource | undefined;

/** This extension marks a corrected report whose original may still arrive. */
export const ORIGINAL_MISSING = 'urn:rai-api:original-missing';
/** This extension marks a report that a correction moved to another time, and lists the replaced versions. */
export const DISPLACED = 'urn:rai-api:displaced';

const CORRECTIONS = ['corrected', 'amended', 'entered-in-error'];
const FORERUNNERS = ['registered', 'preliminary'];

export const isCorrection = ({ status }: Resource): boolean => CORRECTIONS.includes(String(status));
export const valuesOf = ({ identifier }: Resource, system: string): unknown[] =>
  objectsIn(identifier).flatMap((one) => (one.system === system ? one.value : []));
export const numberOf = ({ identifier }: Resource, type: 'FILL' | 'PLAC'): JsonObject | undefined =>
  objectsIn(identifier).find((one) => objectsIn(objectsIn([one.type])[0]?.coding)[0]?.code === type);
export const formerKeysOf = ({ request }: SentEntry): unknown[] =>
  objectsIn(request.extension).flatMap(({ url, valueString }) => (url === FORMER_KEY_EXTENSION ? valueString : []));

export function timeOf({ effectiveDateTime, effectivePeriod }: Resource): string | undefined {
  const time = effectiveDateTime ?? objectsIn([effectivePeriod])[0]?.start;
  return typeof time === 'string' ? time : undefined;
}

export function isSameTime(one: Resource, other: Resource): boolean {
  const [a, b] = [one, other].map(timeOf);
  return !a === !b && !isEarlier(a, b) && !isEarlier(b, a);
}

const issueOf = (result: Resource): string | undefined =>
  typeof result.issued === 'string' ? result.issued : recordedOf(result);
const seriesOf = (result: Resource): unknown => valuesOf(result, SERIES_SYSTEM)[0];
const hasKey = (result: Resource, keys: unknown[]): boolean =>
  valuesOf(result, KEY_SYSTEM).some((key) => keys.includes(key));
const only = (results: Resource[]): Resource | undefined => (results.length === 1 ? results[0] : undefined);

function codeOf({ code }: Resource): unknown {
  const [concept] = objectsIn([code]);
  return objectsIn(concept?.coding)[0]?.code ?? concept?.text;
}

function nearest(sent: Resource, results: Resource[]): Resource | undefined {
  const distance = (one: Resource): number =>
    Math.abs(Date.parse(timeOf(one) ?? '') - Date.parse(timeOf(sent) ?? '')) || 0;
  return results.toSorted((a, b) => distance(a) - distance(b))[0];
}

/** Each rule is tried on every entry before the next rule is, so a guess never takes what another entry names exactly. */
function paired(entries: SentEntry[], stored: Resource[], rules: Rule[]): Pairs {
  const pairs: Pairs = new Map();
  let free = stored;
  for (const rule of [byKey, ...rules])
    for (const sent of entries) {
      const found = pairs.has(sent) ? undefined : rule(sent, free);
      if (!found) continue;
      pairs.set(sent, found);
      free = free.filter((one) => one !== found);
    }
  return pairs;
}

export const sharesKey = (stored: Resource, sent: Resource): boolean => hasKey(stored, valuesOf(sent, KEY_SYSTEM));

/**
 * A result keeps the keys of its earlier times for its own late messages. A newer message with such a key is another
 * draw.
 */
const byKey: Rule = ({ resource }, free) => {
  const isOwn = (one: Resource): boolean =>
    isSameTime(one, resource) ||
    !timeOf(resource) ||
    isOutdated(one, resource) ||
    [one, resource].some(isCorrection) ||
    extensionOf(one, DISPLACED) !== undefined;
  return nearest(
    resource,
    free.filter((one) => sharesKey(one, resource) && isOwn(one)),
  );
};

/** A report cannot be issued before its specimen is taken, so one that was must belong to an earlier draw. */
export const mayBeOriginalOf = (original: Resource, correction: Resource): boolean =>
  !isEarlier(issueOf(original), timeOf(correction));

/** @param corrections The entries that correct their report or one of its results. */
export function pairReports(entries: SentEntry[], stored: Resource[], corrections: ReadonlySet<SentEntry>): Pairs {
  const sameSeries = (sent: SentEntry, reports: Resource[]): Resource[] => {
    const { resource } = sent;
    const type = numberOf(resource, 'FILL') ? 'FILL' : 'PLAC';
    const number = numberOf(resource, type)?.value;
    return reports.filter((one) => {
      if (seriesOf(one)) return seriesOf(one) === seriesOf(resource);
      const isAlike = number !== undefined && numberOf(one, type)?.value === number && codeOf(one) === codeOf(resource);
      return (
        hasKey(one, formerKeysOf(sent)) || (corrections.has(sent) && isAlike && valuesOf(one, KEY_SYSTEM).length > 0)
      );
    });
  };
  /** Returns the report with this filler number, if there has been only one. */
  const sole = (sent: SentEntry, free: Resource[]): Resource | undefined =>
    numberOf(sent.resource, 'FILL') && only(sameSeries(sent, stored)) ? only(sameSeries(sent, free)) : undefined;
  return paired(entries, stored, [
    (sent, free) => {
      const alike = sameSeries(sent, free).filter((one) => isSameTime(one, sent.resource));
      return alike.find((one) => hasKey(one, formerKeysOf(sent))) ?? alike[0];
    },
    (sent, free) => {
      if (!corrections.has(sent)) return undefined;
      const near = nearest(sent.resource, sameSeries(sent, free));
      return sole(sent, free) ?? (near && mayBeOriginalOf(near, sent.resource) ? near : undefined);
    },
    (sent, free) => {
      const { resource } = sent;
      const report = sole(sent, free);
      const isAnnounced = report?.status === 'registered' && !isEarlier(issueOf(resource), issueOf(report));
      return report && (isAnnounced || !timeOf(report) || !timeOf(resource)) ? report : undefined;
    },
    (sent, free) => {
      const { resource } = sent;
      const waits = (one: Resource): boolean =>
        extensionOf(one, ORIGINAL_MISSING) !== undefined &&
        mayBeOriginalOf(resource, one) &&
        !isEarlier(issueOf(one), issueOf(resource));
      return numberOf(resource, 'FILL') && nearest(resource, sameSeries(sent, free).filter(waits));
    },
  ]);
}

const valueOf = (result: Resource): unknown[] =>
  Object.entries(result).filter(([name]) => /^(value|component)/.test(name));

/** With no exact time, two draws cannot be told from one result that changed without being called a correction. */
export function mayHideDraw(stored: Resource, sent: Resource): boolean {
  const areFinal = stored.status === 'final' && sent.status === 'final';
  const areMeasured = [stored, sent].every((one) => valueOf(one).length > 0);
  return areFinal && areMeasured && !timeOf(sent)?.includes('T') && !isDeepStrictEqual(valueOf(stored), valueOf(sent));
}

/** @param held The stored report that matches the sent `report`. */
export function pairObservations(entries: SentEntry[], stored: Resource[], report: Resource, held: Resource): Pairs {
  const isMoved = !isSameTime(report, held);
  const sameSeries = (sent: SentEntry, results: Resource[]): Resource[] => {
    const alike = results.filter((one) => codeOf(one) === codeOf(sent.resource));
    const known = alike.filter(
      (one) => seriesOf(one) === seriesOf(sent.resource) || (!seriesOf(one) && hasKey(one, formerKeysOf(sent))),
    );
    return known.length === 0 && isMoved ? alike.filter((one) => !seriesOf(one)) : known;
  };
  return paired(entries, stored, [
    (sent, free) => free.find((one) => hasKey(one, formerKeysOf(sent).slice(0, 1)) && isSameTime(one, sent.resource)),
    (sent, free) => sameSeries(sent, free).find((one) => isSameTime(one, sent.resource)),
    (sent, free) =>
      isMoved || isCorrection(sent.resource) ? nearest(sent.resource, sameSeries(sent, free)) : undefined,
    // A laboratory may give each state of one result the time of its analysis, and a status may come with no value.
    (sent, free) => {
      const result = only(sameSeries(sent, stored)) && only(sameSeries(sent, free));
      if (!result) return undefined;
      const { resource, request } = sent;
      // Two unverified numbers of different times are two measurements, but a culture's text only grows.
      const isForerunner =
        [result, resource].some(({ status }) => FORERUNNERS.includes(String(status))) &&
        (result.status !== resource.status || !resource.valueQuantity);
      const isStatusOnly =
        valueOf(resource).length === 0 && (isSameTime(resource, report) || !mergeRulesIn(request)?.replaces);
      const isRepeated =
        isCorrection(report) &&
        (resource.status === 'unknown' || isDeepStrictEqual(valueOf(result), valueOf(resource)));
      const isOriginal =
        extensionOf(held, ORIGINAL_MISSING) !== undefined &&
        isCorrection(result) &&
        isEarlier(issueOf(resource), issueOf(result));
      return isForerunner || isStatusOnly || isRepeated || isOriginal ? result : undefined;
    },
  ]);
}
