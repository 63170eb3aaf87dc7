import { type Alert, type Source, sourceStatusOf } from './alert.entity.js';
import { type Finding, isNoWorse, type Sighting } from './findings/finding.js';

const MAX_SOURCES = 50;
/** A correction may move a result's time this far. Beyond it, the resource has been used again for another occasion. */
const SAME_OCCASION_MILLISECONDS = 86_400_000;

/** An alert during matching. A new alert has no row yet. */
export interface Match extends Pick<Alert, 'status' | 'finding' | 'sources'> {
  row?: Alert;
}

/**
 * Assigns each finding to the alert that already reports it, or to a new one, and marks what sources no longer show.
 * @param alerts All the alerts of one resident.
 * @param sightings At most one for each source, all about that resident.
 */
export function matchFindings(
  alerts: Alert[],
  sightings: Sighting[],
  mayRaise: (finding: Finding, sighting: Sighting) => boolean,
): Match[] {
  const matches = alerts.map((row): Match => ({ ...row, row }));
  const byKey = new Map<string, Set<Match>>();
  const index = (match: Match, source: Source): void => {
    for (const key of keysOf(source)) byKey.set(key, (byKey.get(key) ?? new Set()).add(match));
  };
  for (const match of matches) for (const source of match.sources) index(match, source);

  const shown = sightings
    .flatMap((sighting) => sighting.findings.map((finding) => ({ sighting, source: sourceOf(sighting, finding) })))
    .sort((a, b) => worstFirst(a.source.finding, b.source.finding));
  for (const { sighting, source } of shown) {
    const { finding } = source;
    const keys = [...keysOf(source), ...(finding.copiedFrom ?? []).map((from) => `${finding.topic} ${from}`)];
    const reporting = keys.flatMap((key) => [...(byKey.get(key) ?? [])]).filter((one) => alreadyReports(one, source));
    let match = reporting.find((one) => sourceStatusOf(one) === 'current') ?? reporting[0];
    if (!match) {
      if (!mayRaise(finding, sighting)) continue;
      match = { status: 'open', finding, sources: [] };
      matches.push(match);
    }
    match.sources = withSource(match.sources, source);
    index(match, source);
  }

  const seen = new Set(shown.map(({ source }) => source));
  const lapses = new Map(sightings.map(({ reference, lapse }) => [reference, lapse]));
  for (const match of matches)
    match.sources = match.sources.map((source) =>
      seen.has(source) ? source : { ...source, status: lapses.get(source.reference) ?? source.status },
    );
  return matches;
}

function sourceOf({ reference, assessment }: Sighting, finding: Finding): Source {
  return { reference, assessment, status: 'current', finding };
}

const originOf = ({ reference, assessment }: Source): string => assessment?.original_id ?? reference;

function keysOf(source: Source): string[] {
  const { topic, occurrence, isUnverified } = source.finding;
  return [isUnverified ? originOf(source) : `${topic} ${originOf(source)}`, ...(occurrence ? [occurrence.key] : [])];
}

/** Findings that arrive together are matched worst first, so that the milder ones raise no further alert. */
function worstFirst(a: Finding, b: Finding): number {
  return (b.grade?.level ?? 0) - (a.grade?.level ?? 0);
}

function alreadyReports(alert: Match, source: Source): boolean {
  const isOpen = alert.status === 'open';
  // Whoever acknowledged the alert may have done so because its source took the finding back.
  if (!isOpen && sourceStatusOf(alert) !== 'current') return false;
  if (!alert.sources.some((earlier) => isSameOccurrence(source, earlier, isOpen))) return false;
  const known = [alert.finding, ...alert.sources.map(({ finding }) => finding)];
  // A form is filled an answer at a time, and "how often" after "Yes" only completes an alert that is still waiting.
  return known.some((one) => isNoWorse(source.finding, one)) || (isOpen && known.every(({ isVague }) => isVague));
}

function isSameOccurrence(source: Source, earlier: Source, isOpen: boolean): boolean {
  const { occurrence, copiedFrom, found_at, isUnverified } = source.finding;
  if (originOf(source) === originOf(earlier)) {
    const moved = Math.abs(Date.parse(found_at ?? '') - Date.parse(earlier.finding.found_at ?? ''));
    return (
      source.assessment !== undefined ||
      isUnverified === true ||
      Number.isNaN(moved) ||
      moved < SAME_OCCASION_MILLISECONDS
    );
  }
  if (copiedFrom?.includes(earlier.reference)) return true;
  return (
    occurrence !== undefined && occurrence.key === earlier.finding.occurrence?.key && (occurrence.isCertain || isOpen)
  );
}

/** The first source is always kept, as it raised the alert. */
function withSource(sources: Source[], source: Source): Source[] {
  const at = sources.findIndex(({ reference }) => reference === source.reference);
  if (at >= 0) return sources.with(at, source);
  return [...(sources.length < MAX_SOURCES ? sources : sources.toSpliced(1, 1)), source];
}
