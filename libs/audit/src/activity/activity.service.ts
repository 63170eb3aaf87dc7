import { Injectable } from '@nestjs/common';
import { Clock, isoInstant } from '#platform';
import { ChainRepository } from '../chain/chain.repository.js';
import { eventIdsOf } from '../chain/event-ids.js';
import type { AuditFilter } from '../event/audit-event.dto.js';
import { AuditEventRepository, type Selection } from '../event/audit-event.repository.js';
import { AuditEventService } from '../event/audit-event.service.js';
import { EventScanService } from '../event/event-scan.service.js';
import { timeOfId } from '../event/event-time.js';
import type { ActivityDto } from './activity.dto.js';
import { Chart } from './chart.js';
import { countsOf, seriesFor, talliesOf } from './tallies.js';
import { type Periods, TallyRepository } from './tally.repository.js';

const DEFAULT_SPAN = 7 * 86_400_000;
const END_OF_CALENDAR = Date.parse('9999-12-31T23:59:59.999Z');
/** Past these limits the tallies are too far behind to be completed from the log, as just after an upgrade. */
const MAX_UNTALLIED = { groups: 2000, seals: 100, events: 20_000 };

const inCalendar = (time: number): number => Math.min(Math.max(time, 0), END_OF_CALENDAR);

/** Counts from the newest event backwards, so that whatever is left uncounted lies before one stated time. */
@Injectable()
export class ActivityService {
  constructor(
    private readonly log: AuditEventService,
    private readonly events: AuditEventRepository,
    private readonly scan: EventScanService,
    private readonly tallies: TallyRepository,
    private readonly chain: ChainRepository,
    private readonly clock: Clock,
  ) {}

  async of(filter: AuditFilter): Promise<ActivityDto> {
    const criteria = this.log.criteria(filter);
    const last = inCalendar(criteria.last ?? Math.max(Date.now(), criteria.first ?? 0));
    const first = inCalendar(criteria.first ?? last - DEFAULT_SPAN);
    const chart = new Chart(first, last, this.clock.offsetAt(last));
    const kept = Math.max(first, ((await this.chain.lastArchive())?.last_event_at ?? -1) + 1);
    const countedFrom = kept > last ? kept : await this.count(chart, await this.events.selection(criteria), kept, last);
    return {
      from: isoInstant(first),
      to: isoInstant(last),
      interval_seconds: chart.interval / 1000,
      is_partial: countedFrom > first,
      counted_from: isoInstant(countedFrom),
      buckets: chart.buckets.map((counts, index) => ({
        start: isoInstant(chart.origin + index * chart.interval),
        ...counts,
      })),
    };
  }

  /** Takes whole periods from the tallies and the two ends from the log. Returns the earliest time counted. */
  private async count(chart: Chart, selection: Selection, first: number, last: number): Promise<number> {
    const series = selection.limit ? undefined : seriesFor(selection.criteria);
    const periods = chart.periodsIn(first, last);
    const from = periods[0]?.from;
    const before = periods.at(-1)?.before;
    if (!series || from === undefined || before === undefined) return this.countEach(chart, selection, first, last);
    const reached = await this.countEach(chart, selection, before, last);
    if (reached > before) return reached;
    const isTallied = await this.addTallies(chart, series, periods);
    return this.countEach(chart, selection, first, (isTallied ? from : before) - 1);
  }

  private async countEach(chart: Chart, selection: Selection, first: number, last: number): Promise<number> {
    let reached = first;
    if (first > last) return reached;
    for await (const step of this.scan.steps({ ...selection, criteria: { ...selection.criteria, first, last } })) {
      for (const row of await this.events.countIn(step, selection, chart.origin, chart.interval))
        chart.add(row.bucket, countsOf(row.outcome, row.events, row.alerts));
      reached = timeOfId(step.from);
    }
    return reached;
  }

  private async addTallies(chart: Chart, series: string, periods: Periods[]): Promise<boolean> {
    const { buckets, lastSeal } = await this.tallies.sums(series, periods, chart.origin, chart.interval);
    // In this order, a group that is sealed meanwhile is seen twice, and never missed.
    const groups = await this.chain.pendingAfter('', MAX_UNTALLIED.groups);
    const seals = await this.chain.sealsAfter(lastSeal, MAX_UNTALLIED.seals);
    const ids = [...new Set(eventIdsOf([...groups, ...seals]))];
    if (groups.length === MAX_UNTALLIED.groups || seals.length === MAX_UNTALLIED.seals) return false;
    if (ids.length > MAX_UNTALLIED.events) return false;

    for (const counts of buckets) chart.add(counts.bucket, counts);
    for (const tally of talliesOf(await this.tallies.eventsAmong(ids))) {
      const isWanted = ({ grain, from, before }: Periods): boolean =>
        tally.grain === grain && tally.starts_at >= from && tally.starts_at < before;
      if (tally.series === series && periods.some(isWanted)) chart.add(chart.bucketAt(tally.starts_at), tally);
    }
    return true;
  }
}
