import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Page, type PageRequest } from '#database';
import type { AuditEvent } from './audit-event.entity.js';
import {
  AuditEventRepository,
  type EventCriteria,
  EXACT_FILTERS,
  type Lead,
  type Selection,
  type IndexRange,
} from './audit-event.repository.js';
import { idPrefixAt } from './event-time.js';

/** How many index entries one query, and one request, may examine. */
const MAX_STEP = 2500;
const MAX_EXAMINED = 100_000;
/** After a step this slow, as when its rows are not in memory, the next is a small one. */
const SLOW_MILLISECONDS = 50;
const SMALL_STEP = 400;
/** An organization limit is tested in the index of residents, where an event has an entry for each that it names. */
const MENTIONS_PER_EVENT = 2.5;
const AFTER_EVERY_ID = 'g';

type Range = Omit<IndexRange, 'lead'>;

/** `isLast` tells a scan that reached the start of its range from one that gave up. */
type Step = IndexRange & { isLast: boolean };

/**
 * Walks the log backwards in bounded steps, each along whichever filter's index is sparsest there. A planner cannot:
 * its statistics do not know that a client was busy last year and is idle now.
 */
@Injectable()
export class EventScanService {
  constructor(private readonly events: AuditEventRepository) {}

  /** A page that takes too long to fill ends early, with a cursor from which to go on. */
  async newestFirst(criteria: EventCriteria, { limit, cursor }: PageRequest): Promise<Page<AuditEvent>> {
    const selection = await this.events.selection(criteria);
    const found: AuditEvent[] = [];
    let next: string | undefined;
    for await (const step of this.steps(selection, limit, cursor)) {
      found.push(...(await this.events.newestIn(step, selection, limit + 1 - found.length)));
      if (found.length > limit) return Page.of(found, limit);
      next = step.isLast ? undefined : step.from;
    }
    return new Page(found, next);
  }

  /** Steps grow from `firstSize`, as most pages are full after the first. Each ends between two milliseconds. */
  async *steps(selection: Selection, firstSize = SMALL_STEP, cursor = AFTER_EVERY_ID): AsyncIterable<Step> {
    const { first = 0, last } = selection.criteria;
    const from = idPrefixAt(first);
    const beyond = last === undefined ? AFTER_EVERY_ID : idPrefixAt(last + 1);
    let before = cursor < beyond ? cursor : beyond;
    for (let size = firstSize, examined = 0; examined < MAX_EXAMINED;) {
      const began = performance.now();
      const span = await this.longestRange(selection, { from, before }, size);
      yield { ...span, isLast: span.from === from };
      if (span.from === from) return;
      before = span.from;
      const isByLimit = span.lead === 'resident_id' && !selection.criteria.resident_id;
      examined += isByLimit ? size / MENTIONS_PER_EVENT : size;
      size = performance.now() - began > SLOW_MILLISECONDS ? SMALL_STEP : Math.min(size * 2, MAX_STEP);
      await yieldToRequests();
    }
  }

  private async longestRange(selection: Selection, range: Range, size: number): Promise<IndexRange> {
    // One request or job has few events, and this index is not in time order.
    if (selection.criteria.request_id) return { lead: 'request_id', ...range };
    let longest: IndexRange = { lead: 'id', from: range.before, before: range.before };
    for (const lead of leadsOf(selection)) {
      const values = [lead === 'id' ? undefined : selection.criteria[lead]].flat();
      let from = range.from;
      for (const value of values) {
        const id = await this.events.idAtDepth({ lead, ...range }, value, Math.ceil(size / values.length));
        if (id !== undefined && millisecondOf(id) > from) from = millisecondOf(id);
      }
      if (from === range.from) return { lead, ...range };
      if (from < longest.from) longest = { lead, from, before: range.before };
    }
    return longest;
  }
}

function leadsOf({ criteria, limit }: Selection): Lead[] {
  const leads: Lead[] = EXACT_FILTERS.filter((field) => criteria[field]);
  if (criteria.resident_id ?? limit) leads.unshift('resident_id');
  return leads.length > 0 ? leads : ['id'];
}

/** A truncated id also keeps a cursor from revealing an event that the caller may not see. */
function millisecondOf(id: string): string {
  return id.slice(0, idPrefixAt(0).length);
}
