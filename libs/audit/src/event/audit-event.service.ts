import { AsyncResource } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';
import { type Page, type PageRequest, pauseIfBusy } from '#database';
import { Links } from '#http';
import { Clock, requestContext, Invalid, isoInstant, NotFound, OrganizationLimits, auditContext } from '#platform';
import { FaultLogService } from '../check/fault-log.service.js';
import type { AuditEventDto, AuditFilter, AuditQuery } from './audit-event.dto.js';
import type { AuditEvent } from './audit-event.entity.js';
import { AuditEventRepository, type EventCriteria } from './audit-event.repository.js';
import { EventScanService } from './event-scan.service.js';
import { splitWords } from './word-list.js';

const EXPORT_BATCH = 500;

@Injectable()
export class AuditEventService {
  constructor(
    private readonly events: AuditEventRepository,
    private readonly scan: EventScanService,
    private readonly limits: OrganizationLimits,
    private readonly clock: Clock,
    private readonly links: Links,
    private readonly faults: FaultLogService,
  ) {}

  async get(id: string): Promise<AuditEventDto> {
    const event = await this.events.find(id);
    const [shown] = await this.present(event ? [event] : []);
    if (!shown) throw NotFound.of('audit event', id);
    auditContext().resourceId = id;
    return shown;
  }

  search(query: AuditQuery): Promise<Page<AuditEventDto>> {
    return this.page(this.criteria(query), query);
  }

  /** Yields every match a batch at a time, so memory does not grow with the log. */
  export(filter: AuditFilter): AsyncIterable<AuditEventDto> {
    const criteria = this.criteria(filter);
    // Batches are read while the response streams, and must keep this request's limits.
    const next = AsyncResource.bind((cursor?: string) => this.page(criteria, { limit: EXPORT_BATCH, cursor }));
    return (async function* (): AsyncIterable<AuditEventDto> {
      let cursor: string | undefined;
      do {
        const page = await next(cursor);
        for (const event of page.items) {
          yield event;
          await pauseIfBusy();
        }
        cursor = page.next;
      } while (cursor);
    })();
  }

  async page(criteria: EventCriteria, request: PageRequest): Promise<Page<AuditEventDto>> {
    const page = await this.scan.newestFirst(criteria, request);
    return page.with(await this.present(page.items));
  }

  criteria({ from, to, ...exact }: AuditFilter): EventCriteria {
    if (exact.resident_id) auditContext().concerns(exact.resident_id);
    const first = from === undefined ? undefined : this.clock.span(from).first;
    const last = to === undefined ? undefined : this.clock.span(to).last;
    if (first !== undefined && last !== undefined && last < first) throw Invalid.field('to', 'must not be before from');
    return { ...exact, first, last };
  }

  async present(events: AuditEvent[]): Promise<AuditEventDto[]> {
    const named = events.flatMap((event) => splitWords(event.resident_ids));
    const visible = await this.limits.residentsWithin(requestContext().scopes[0] ?? 'audit:read', named);
    return events.map((stored) => {
      const { id, occurred_at, key_id: _key, mac: _mac, ...event } = stored;
      const residents = splitWords(event.resident_ids);
      const shown = residents.filter((resident) => visible.has(resident));
      return {
        id,
        time: isoInstant(occurred_at),
        ...event,
        resource_id: shown.length === residents.length ? event.resource_id : null,
        resident_ids: shown,
        changed_fields: splitWords(event.changed_fields),
        fault: this.faults.faultOf(stored),
        _links: this.links.of({ self: `GET /v2/audit-event/${id}` }),
      };
    });
  }
}
