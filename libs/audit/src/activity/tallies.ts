import type { AuditEvent } from '../event/audit-event.entity.js';
import { type EventCriteria, EXACT_FILTERS } from '../event/audit-event.repository.js';
import type { AuditTally } from './tally.entity.js';

export const FINE_GRAIN = 300_000;
export const COARSE_GRAIN = 3_600_000;

/** Filters with few values, each of which may match most of the log. */
const TALLIED = ['client_id', 'action', 'outcome'] as const;

export type Counts = Pick<AuditTally, 'total' | 'denied' | 'failed' | 'alerts'>;
export type TalliedEvent = Pick<AuditEvent, 'occurred_at' | 'alert' | (typeof TALLIED)[number]>;

export const noCounts = (): Counts => ({ total: 0, denied: 0, failed: 0, alerts: 0 });

export function countsOf(outcome: string, events: number, alerts: number): Counts {
  const failed = outcome === 'failure' || outcome === 'error' ? events : 0;
  return { total: events, denied: outcome === 'denied' ? events : 0, failed, alerts };
}

export function addCounts(sum: Counts, more: Counts): void {
  sum.total += more.total;
  sum.denied += more.denied;
  sum.failed += more.failed;
  sum.alerts += more.alerts;
}

/** Returns the tally series that matches these criteria, if there is one. */
export function seriesFor(criteria: EventCriteria): string | undefined {
  const [field, second] = (['resident_id', ...EXACT_FILTERS] as const).filter((name) => criteria[name]);
  if (!field) return 'all';
  return !second && TALLIED.some((name) => name === field) ? `${field}=${String(criteria[field])}` : undefined;
}

export const keyOf = ({ series, grain, starts_at }: Omit<AuditTally, keyof Counts>): string =>
  `${grain} ${starts_at} ${series}`;

/** What these events add to each series, at both grains. */
export function talliesOf(events: TalliedEvent[]): AuditTally[] {
  const tallies = new Map<string, AuditTally>();
  for (const { event, times } of runsOf(events)) {
    const counts = countsOf(event.outcome, times, event.alert ? times : 0);
    for (const series of ['all', ...TALLIED.flatMap((field) => (event[field] ? `${field}=${event[field]}` : []))]) {
      for (const grain of [FINE_GRAIN, COARSE_GRAIN]) {
        const period = { series, grain, starts_at: Math.floor(event.occurred_at / grain) * grain };
        const key = keyOf(period);
        const tally = tallies.get(key);
        if (tally) addCounts(tally, counts);
        else tallies.set(key, { ...period, ...counts });
      }
    }
  }
  return [...tallies.values()];
}

/** A busy log has long runs of events that count alike. */
function runsOf(events: TalliedEvent[]): { event: TalliedEvent; times: number }[] {
  const runs: { event: TalliedEvent; times: number }[] = [];
  for (const event of events) {
    const last = runs.at(-1);
    if (last && countsAlike(last.event, event)) last.times++;
    else runs.push({ event, times: 1 });
  }
  return runs;
}

const countsAlike = (a: TalliedEvent, b: TalliedEvent): boolean =>
  Math.floor(a.occurred_at / FINE_GRAIN) === Math.floor(b.occurred_at / FINE_GRAIN) &&
  a.alert === b.alert &&
  TALLIED.every((field) => a[field] === b[field]);
