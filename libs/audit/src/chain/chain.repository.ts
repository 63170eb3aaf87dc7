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
  constructor(private readonly database: Database) {}

  async append(events: AuditEvent[]): Promise<void> {
    const residents = events.flatMap(({ id, resident_ids }) =>
      splitWords(resident_ids).map((resident_id) => ({ event_id: id, resident_id })),
    );
    await this.database.insertAll([AuditEvent, events], [AuditResident, residents]);
  }

  /** Guards the chain's head. */
  lock(): Promise<void> {
    return this.database.lock('audit-seal');
  }

  addPending(group: PendingGroup): Promise<void> {
    return this.database.insert(PendingGroup, [group]);
  }

  pendingAfter(id: string, take: number): Promise<PendingGroup[]> {
    return this.database.run((manager) =>
      manager.find(PendingGroup, { where: { id: MoreThan(id) }, order: { id: 'ASC' }, take }),
    );
  }

  async lastSeal(): Promise<Seal | null> {
    const [seal] = await this.database.run((manager) => manager.find(Seal, { order: { position: 'DESC' }, take: 1 }));
    return seal ?? null;
  }

  async seal(seal: Seal, groups: PendingGroup[]): Promise<void> {
    await this.database.insert(Seal, [seal]);
    await this.database.run((manager) => manager.delete(PendingGroup, { id: In(groups.map(({ id }) => id)) }));
  }

  sealsAfter(position: number | undefined, take: number): Promise<Seal[]> {
    const where = position === undefined ? undefined : { position: MoreThan(position) };
    return this.database.run((manager) => manager.find(Seal, { where, order: { position: 'ASC' }, take }));
  }

  /** Newest first. */
  sealsBefore(position: number, take: number): Promise<Seal[]> {
    return this.database.run((manager) =>
      manager.find(Seal, { where: { position: LessThan(position) }, order: { position: 'DESC' }, take }),
    );
  }

  archives(): Promise<Archive[]> {
    return this.database.run((manager) => manager.find(Archive, { order: { first_position: 'ASC' } }));
  }

  async lastArchive(): Promise<Archive | null> {
    const [archive] = await this.database.run((manager) =>
      manager.find(Archive, { order: { first_position: 'DESC' }, take: 1 }),
    );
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
      const events = await this.database.findAmong(AuditEvent, 'id', part);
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
