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

/** Accesses the whole log without the caller's limits, for writing, sealing and verifying. */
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

  lastSeal(): Promise<Seal | null> {
    return this.seals.findOne({ where: {}, order: { position: 'DESC' } });
  }

  async seal(seal: Seal, groups: PendingGroup[]): Promise<void> {
    await this.seals.insert(seal);
    await this.pendingGroups.delete({ id: In(groups.map(({ id }) => id)) });
  }

  sealsAfter(position: number | undefined, take: number): Promise<Seal[]> {
    const where = position === undefined ? undefined : { position: MoreThan(position) };
    return this.seals.find({ where, order: { position: 'ASC' }, take });
  }

  /** Returns the newest first. */
  sealsBefore(position: number, take: number): Promise<Seal[]> {
    return this.seals.find({ where: { position: LessThan(position) }, order: { position: 'DESC' }, take });
  }

  archives(): Promise<Archive[]> {
    return this.archiveRows.find({ order: { first_position: 'ASC' } });
  }

  lastArchive(): Promise<Archive | null> {
    return this.archiveRows.findOne({ where: {}, order: { first_position: 'DESC' } });
  }

  async newestEventIds(limit: number): Promise<string[]> {
    const sql = 'SELECT id FROM audit_event ORDER BY id DESC';
    return (await this.database.select<{ id: string }>({ sql, limit })).map(({ id }) => id);
  }

  async eventsWithResidents(ids: string[]): Promise<StoredEvents> {
    const stored: StoredEvents = { events: [], residents: [] };
    for (const part of chunks(ids, 500)) {
      stored.events.push(...(await this.database.repository(AuditEvent).findAmong('id', part)));
      stored.residents = stored.residents.concat(await this.residentsOf(part));
      await yieldToRequests();
    }
    return stored;
  }

  /** Returns events in id order, sealed or not. */
  async eventsAfter(id: string | undefined, limit: number): Promise<StoredEvents> {
    const sql = `SELECT * FROM audit_event ${id === undefined ? '' : 'WHERE id > :id '}ORDER BY id ASC`;
    const events = await this.database.select({ sql, parameters: { id }, limit }, AuditEvent);
    return { events, residents: events.length > 0 ? await this.residentsOf(events.map((event) => event.id)) : [] };
  }

  /** Filters at most 500 ids to those that have an event. */
  async existing(ids: string[]): Promise<string[]> {
    const sql = 'SELECT id FROM audit_event WHERE id IN (:...ids)';
    return (await this.database.select<{ id: string }>({ sql, parameters: { ids } })).map(({ id }) => id);
  }

  /** Returns the newest events first. */
  eventsOfRequest(requestId: string, limit: number): Promise<AuditEvent[]> {
    // Ordering by an unindexed column keeps the planner from scanning the whole log in index order.
    const sql = 'SELECT * FROM audit_event WHERE request_id = :requestId ORDER BY occurred_at DESC';
    return this.database.select({ sql, parameters: { requestId }, limit }, AuditEvent);
  }

  /** Returns a value that changes with every step of archiving. */
  async archivingProgress(): Promise<string> {
    const last = await this.lastArchive();
    const [oldest] = last ? await this.sealsAfter(undefined, 1) : [];
    return last ? `${last.last_position} ${oldest?.position}` : '';
  }

  /** The BETWEEN is redundant, but without it PostgreSQL scans the whole table until it has statistics. */
  private residentsOf(ids: string[]): Promise<AuditResident[]> {
    const sorted = ids.toSorted();
    return this.database.select({
      sql: 'SELECT event_id, resident_id FROM audit_resident WHERE event_id IN (:...ids) AND event_id BETWEEN :first AND :last',
      parameters: { ids, first: sorted[0], last: sorted.at(-1) },
    });
  }
}
