import { Injectable } from '@nestjs/common';
import { type AuditEventDto, AuditEventService, type EventCriteria } from '#audit';
import { dateSpan, stringifyFhirJson } from '#fhir';
import { canonicalId, isGuid, isId } from '#http';
import { requestContext, Settings, smartNeed, auditContext } from '#platform';
import { searchset, type Shown } from '../bundles.js';
import type { FhirRequest } from '../fhir-request.js';
import type { ReadResult } from '../read/read.service.js';
import { Rights } from '../rights/rights.js';
import { Paging } from '../paging.js';
import { badCursor, badParameter, only, type Query, requireKnown, wholeNumber, withoutParameter } from '../query.js';
import { choiceOf, DEFAULT_COUNT, GENERAL_PARAMETERS, MAX_COUNT } from '../result-options.js';
import { Versioning } from '../../store/versioning.js';
import { ACTIONS, OUTCOMES, toAuditEvent } from './audit-event.fhir.js';

/** The search parameters that the audit log's own tables support. */
export const AUDIT_EVENT_PARAMETERS = ['patient', 'entity', 'date', '_lastUpdated', 'action', 'outcome'];

/** The audit log as read-only AuditEvents, newest first. */
@Injectable()
export class AuditEvents {
  constructor(
    private readonly log: AuditEventService,
    private readonly rights: Rights,
    private readonly paging: Paging,
    private readonly versioning: Versioning,
    private readonly settings: Settings,
  ) {}

  async read(id: string): Promise<ReadResult> {
    this.rights.require('AuditEvent', 'r');
    const event = await requestContext().withScopes([smartNeed('AuditEvent', 'r')], () => this.log.get(id));
    const { reference, content } = shown(event);
    return { text: content, version: { reference, version: 1, updated_at: Date.parse(event.time) } };
  }

  async search(request: FhirRequest): Promise<string> {
    this.rights.require('AuditEvent', 's');
    const known = [...GENERAL_PARAMETERS, ...AUDIT_EVENT_PARAMETERS, '_count', '_sort', '_cursor'];
    const query = requireKnown(request.query, known, request.isLenient);
    choiceOf(query, '_sort', ['-date', '-_lastUpdated']);
    const cursor = only(query, '_cursor');
    if (cursor !== undefined && !isId(cursor)) throw badCursor();
    const limit = wholeNumber(query, '_count', 1, MAX_COUNT) ?? DEFAULT_COUNT;
    const page = await requestContext().withScopes([smartNeed('AuditEvent', 's')], () =>
      this.log.page(this.criteriaIn(query), { limit, cursor }),
    );
    return searchset({
      base: this.versioning.base,
      self: this.paging.link(request, query),
      next: page.next && this.paging.link(request, [...withoutParameter(query, '_cursor'), ['_cursor', page.next]]),
      total: !cursor && !page.next ? page.items.length : undefined,
      matches: page.items.map(shown),
    });
  }

  private criteriaIn(query: Query): EventCriteria {
    const renamed: Query = query.map(([name, value]) => [name === 'entity' ? 'patient' : name, value]);
    const patient = only(renamed, 'patient');
    const id = patient?.replace(`${this.versioning.base}/`, '').replace(/^Patient\//, '');
    if (id !== undefined && !isId(id)) throw badParameter('patient', 'or entity must name one Patient');
    if (id !== undefined && isGuid(id)) auditContext().concerns(canonicalId(id));
    const criteria: EventCriteria = {
      resident_id: id && canonicalId(id),
      action: ACTIONS[choiceOf(query, 'action', Object.keys(ACTIONS)) ?? ''],
      outcome: OUTCOMES[choiceOf(query, 'outcome', Object.keys(OUTCOMES)) ?? ''],
    };
    for (const [name, value] of query.filter(([name]) => name === 'date' || name === '_lastUpdated')) {
      const [, prefix = 'eq', text = ''] = /^(eq|ge|gt|le|lt)?(.*)$/.exec(value.replace(' ', '+')) ?? [];
      const span = dateSpan(text, this.settings.timeZone);
      if (!span) throw badParameter(name, 'must be one date, with eq, ge, gt, le or lt before it');
      if (!prefix.startsWith('l'))
        criteria.first = Math.max(criteria.first ?? 0, prefix === 'gt' ? span.high + 1 : span.low);
      if (!prefix.startsWith('g'))
        criteria.last = Math.min(criteria.last ?? Infinity, prefix === 'lt' ? span.low - 1 : span.high);
    }
    return criteria;
  }
}

/** As in `/v2`, reading the log is not audited as a disclosure of each resident in it. */
function shown(event: AuditEventDto): Shown {
  return { reference: `AuditEvent/${event.id}`, content: stringifyFhirJson(toAuditEvent(event)), residents: '' };
}
