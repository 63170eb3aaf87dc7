import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { In, LessThan, MoreThan } from 'typeorm';
import { chunks, Database } from '#database';
import { Archive } from '../archive/archive.entity.js';
import { AuditEvent, AuditResident } from '../event/audit-event.entity.js';
import { splitWords } from '../event/word-list.js';
import { PendingGroup, Seal } from './chain.entity.js';

export interface StoredEvents {
  events: AuditEvent[];
  residents: AuditResident[];
}

/** The whole log, with no caller's limits: for writing, sealing and verifying it. */
@Injectable()
export class ChainRepository {
  private readonly pendingGroups = this.database.repository(PendingGroup);
  private readonly seals = this.database.repository(Seal);
  private readonly archiveRows = this.database.repository(Archive);

  constructor(private readonly database: Database) {}

  /** @param pendingGroupOf Makes the one row that tells the sealer of all the events of a commit. */
  append(event: AuditEvent, pendingGroupOf: (eventIds: string[]) => PendingGroup): void {
    const residents = splitWords(event.resident_ids).map((resident_id) => ({ event_id: event.id, resident_id }));
    this.database.repository(AuditEvent).queueInsert([event]);
    this.database.repository(AuditResident).queueInsert(residents);
    this.pendingGroups.queueSummary(pendingGroupOf, [event.id]);
  }

  /** Guards the chain's head. */
  lock(): Promise<void> {
    return this.database.lock('audit-seal');
  }

  pendingAfter(id: string, take: number): Promise<PendingGroup[]> {
    return this.pendingGroups.find({ where: { id: MoreThan(id) }, order: { id: 'ASC' }, take });
  }

  async lastSeal(): Promise<Seal | null> {
    const [seal] = await this.seals.find({ order: { position: 'DESC' }, take: 1 });
    return seal ?? null;
  }

  async seal(seal: Seal, groups: PendingGroup[]): Promise<void> {
    await this.seals.insert(seal);
    await this.pendingGroups.delete({ id: In(groups.map(({ id }) => id)) });
  }

  sealsAfter(position: number | undefined, take: number): Promise<Seal[]> {
    const where = position === undefined ? undefined : { position: MoreThan(position) };
    return this.seals.find({ where, order: { position: 'ASC' }, take });
  }

  /** Newest first. */
  sealsBefore(position: number, take: number): Promise<Seal[]> {
    return this.seals.find({ where: { position: LessThan(position) }, order: { position: 'DESC' }, take });
  }

  archives(): Promise<Archive[]> {
    return this.archiveRows.find({ order: { first_position: 'ASC' } });
  }

  async lastArchive(): Promise<Archive | null> {
    const [archive] = await this.archiveRows.find({ order: { first_position: 'DESC' }, take: 1 });
    return archive ?? null;
  }

  async newestEventIds(limit: number): Promise<string[]> {
    const rows = await this.database.select<{ id: string }>({
      sql: 'SELECT id FROM audit_event ORDER BY id DESC',
      limit,
    });
    return rows.map(({ id }) => id);
  }

  async eventsWithResidents(ids: string[]): Promise<StoredEvents> {
    const parts = [];
    for (const part of chunks(ids, 500)) {
      const events = await this.database.repository(AuditEvent).findAmong('id', part);
      const residents = await this.residentsOf(part);
      parts.push({ events, residents });
      await yieldToRequests();
    }
    return { events: parts.flatMap(({ events }) => events), residents: parts.flatMap(({ residents }) => residents) };
  }

  /** In the order of their ids, whether or not a seal has them. */
  async eventsAfter(id: string | undefined, limit: number): Promise<StoredEvents> {
    const sql = `SELECT * FROM audit_event ${id === undefined ? '' : 'WHERE id > :id '}ORDER BY id ASC`;
    const events = await this.database.select({ sql, parameters: { id }, limit }, AuditEvent);
    return { events, residents: events.length > 0 ? await this.residentsOf(events.map((event) => event.id)) : [] };
  }

  /** Those of the ids, at most 500, that have an event. */
  async existing(ids: string[]): Promise<string[]> {
    const sql = 'SELECT id FROM audit_event WHERE id IN (:...ids)';
    return (await this.database.select<{ id: string }>({ sql, parameters: { ids } })).map(({ id }) => id);
  }

  /** The newest events with a request id. */
  eventsOfRequest(requestId: string, limit: number): Promise<AuditEvent[]> {
    // With no index of its own to follow, the order cannot tempt a planner into reading the whole log.
    const sql = 'SELECT * FROM audit_event WHERE request_id = :requestId ORDER BY occurred_at DESC';
    return this.database.select({ sql, parameters: { requestId }, limit }, AuditEvent);
  }

  /** Every step of an archive changes it. */
  async archivingProgress(): Promise<string> {
    const last = await this.lastArchive();
    const [oldest] = last ? await this.sealsAfter(undefined, 1) : [];
    return last ? `${last.last_position} ${oldest?.position}` : '';
  }

  /** The range adds nothing to the list. Without it PostgreSQL reads the whole table until it has statistics of it. */
  private residentsOf(ids: string[]): Promise<AuditResident[]> {
    const sorted = ids.toSorted();
    return this.database.select({
      sql: 'SELECT event_id, resident_id FROM audit_resident WHERE event_id IN (:...ids) AND event_id BETWEEN :first AND :last',
      parameters: { ids, first: sorted[0], last: sorted.at(-1) },
    });
  }
}
