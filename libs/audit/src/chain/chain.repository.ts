import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { In, LessThan, MoreThan } from 'typeorm';
import { chunks, Database } from '#platform';
import { Archive } from '../archive/archive.entity.js';
import { AuditEvent, AuditResident } from '../event/audit-event.entity.js';
import { splitWords } from '../event/word-list.js';
import { PendingGroup, Seal } from './chain.entity.js';

/** Events are counted by this many leading characters of their ids, which is about a minute. */
export const PERIOD_LENGTH = 8;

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

  async eventsWithResidents(ids: string[]): Promise<{ events: AuditEvent[]; residents: AuditResident[] }> {
    const parts = [];
    for (const part of chunks(ids, 500)) {
      const events = await this.database.findAmong(AuditEvent, 'id', part);
      const residents = await this.residentsOf(part);
      parts.push({ events, residents });
      await yieldToRequests();
    }
    return { events: parts.flatMap(({ events }) => events), residents: parts.flatMap(({ residents }) => residents) };
  }

  async countByPeriod(): Promise<Map<string, number>> {
    const period = `SUBSTRING(event.id, 1, ${PERIOD_LENGTH})`;
    const rows = await this.database.run((manager) =>
      manager
        .createQueryBuilder(AuditEvent, 'event')
        .select(period, 'period')
        .addSelect('COUNT(*)', 'events')
        .groupBy(period)
        .getRawMany<{ period: string; events: number | string }>(),
    );
    return new Map(rows.map((row) => [row.period, Number(row.events)]));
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
