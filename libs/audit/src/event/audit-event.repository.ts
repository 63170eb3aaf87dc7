import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { OrganizationLimits, type SqlCondition } from '#platform';
import type { AuditFilter } from './audit-event.dto.js';
import { AuditEvent } from './audit-event.entity.js';

export type EventCriteria = Omit<AuditFilter, 'from' | 'to' | 'action' | 'outcome'> & {
  action?: string | string[];
  outcome?: string | string[];
  first?: number;
  last?: number;
  /** Selects only requests that were served, wholly or in part. */
  answered?: true;
};

export const EXACT_FILTERS = ['user_id', 'client_id', 'request_id', 'action', 'outcome', 'alert'] as const;

/** The index that a query walks: a filter's own, that of the residents named, or the primary key. */
export type Lead = (typeof EXACT_FILTERS)[number] | 'resident_id' | 'id';

/** Criteria, and the caller's organization limit on `named.resident_id`. */
export interface Selection {
  criteria: EventCriteria;
  limit: SqlCondition | undefined;
}

/** The part of an index from `from` up to but excluding `before`. */
export interface IndexRange {
  lead: Lead;
  from: string;
  before: string;
}

interface OutcomeCount {
  bucket: number;
  outcome: string;
  events: number;
  alerts: number;
}

/** Hides a condition from the planner, so that it uses the lead index and no other. */
const unindexed = (sql: string): string => `CASE WHEN ${sql} THEN 1 ELSE 0 END = 1`;
const within = (column: string): string => `${column} >= :from AND ${column} < :before`;

/** A caller limited to organizations sees only events about residents within them. */
@Injectable()
export class AuditEventRepository {
  constructor(
    private readonly database: Database,
    private readonly limits: OrganizationLimits,
  ) {}

  async find(id: string): Promise<AuditEvent | null> {
    const limit = this.limits.residentCondition('named.resident_id');
    const visible = limit ? ` AND ${namesOne([limit.sql])}` : '';
    const sql = `SELECT logged.* FROM audit_event logged WHERE logged.id = :id${visible}`;
    const [event] = await this.database.select({ sql, parameters: { id, ...limit?.parameters } }, AuditEvent);
    return event ?? null;
  }

  async selection(criteria: EventCriteria): Promise<Selection> {
    const limit = criteria.resident_id
      ? this.limits.residentCondition('named.resident_id')
      : await this.limits.listingCondition('named.resident_id');
    return { criteria, limit };
  }

  /** Returns the id `depth` entries below the top of a range, among those with `value`. It reads only the index. */
  async idAtDepth(
    { lead, from, before }: IndexRange,
    value: string | undefined,
    depth: number,
  ): Promise<string | undefined> {
    const [table, id] = lead === 'resident_id' ? ['audit_resident', 'event_id'] : ['audit_event', 'id'];
    const having = value === undefined ? '' : `${lead} = :value AND `;
    const [row] = await this.database.select<{ id: string }>({
      sql: `SELECT ${id} AS id FROM ${table} WHERE ${having}${within(id)} ORDER BY ${id} DESC`,
      parameters: { value, from, before },
      limit: 1,
      offset: depth,
    });
    return row?.id;
  }

  newestIn(span: IndexRange, selection: Selection, limit: number): Promise<AuditEvent[]> {
    const { sql, parameters } = this.matching(span, selection);
    const query = { sql: `SELECT logged.* ${sql} ORDER BY logged.id DESC`, parameters, limit };
    return this.database.select(query, AuditEvent);
  }

  /** Bucket 0 starts at `origin`, and each lasts `interval` milliseconds. */
  async countIn(span: IndexRange, selection: Selection, origin: number, interval: number): Promise<OutcomeCount[]> {
    const { sql, parameters } = this.matching(span, selection);
    const rows = await this.database.select<Record<keyof OutcomeCount, string>>({
      sql:
        `SELECT bucket, outcome, COUNT(*) AS events, COUNT(alert) AS alerts FROM (SELECT logged.outcome, logged.alert, ` +
        `(logged.occurred_at - CAST(:origin AS bigint)) / CAST(:interval AS bigint) AS bucket ${sql}) matched ` +
        `GROUP BY bucket, outcome`,
      parameters: { ...parameters, origin, interval },
    });
    return rows.map(({ bucket, outcome, events, alerts }) => ({
      bucket: Number(bucket),
      outcome,
      events: Number(events),
      alerts: Number(alerts),
    }));
  }

  private matching({ lead, from, before }: IndexRange, { criteria, limit }: Selection): SqlCondition {
    const named = [
      ...(criteria.resident_id ? ['named.resident_id = :resident_id'] : []),
      ...(limit ? [unindexed(limit.sql)] : []),
    ];
    const tests = [
      ...EXACT_FILTERS.filter((field) => criteria[field] && field !== lead).map(
        (field) => `logged.${field} IN (:...${field})`,
      ),
      ...(criteria.answered ? ['(logged.status < 400 OR logged.status IS NULL)'] : []),
      ...(named.length > 0 && lead !== 'resident_id' ? [namesOne(named)] : []),
    ];
    const candidates =
      lead === 'resident_id'
        ? `SELECT named.event_id FROM audit_resident named WHERE ${[within('named.event_id'), ...named].join(' AND ')}`
        : `SELECT led.id FROM audit_event led WHERE led.${lead} IN (:...${lead}) AND ${within('led.id')}`;
    const conditions = [
      lead === 'id' ? within('logged.id') : this.database.sql.among('logged.id', candidates),
      ...(tests.length > 0 ? [unindexed(tests.join(' AND '))] : []),
    ];
    return {
      sql: `FROM audit_event logged WHERE ${conditions.join(' AND ')}`,
      parameters: { ...criteria, ...limit?.parameters, from, before },
    };
  }
}

/** Given EXISTS, PostgreSQL may first collect the matches of the whole log. */
function namesOne(conditions: string[]): string {
  return `(SELECT COUNT(*) FROM audit_resident named WHERE named.event_id = logged.id AND ${conditions.join(' AND ')}) > 0`;
}
