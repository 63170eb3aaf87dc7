import { Injectable } from '@nestjs/common';
import { Database, newId, ResidentHolders, ResidentTable } from '#database';
import { StayEvent } from './stay-event.entity.js';

/** A message that is older than this many events counts as lost, not as late. */
const MAX_EVENTS = 2000;

@Injectable()
export class StayEventRepository {
  private readonly stayEvents = this.database.repository(StayEvent);

  constructor(
    private readonly database: Database,
    holders: ResidentHolders,
  ) {
    holders.register({ name: 'hl7_stay_events', rows: new ResidentTable(database, StayEvent), isBookkeeping: true });
  }

  /** Returns the resident's latest events from all senders, in the order of their arrival. */
  async of(resident_id: string): Promise<StayEvent[]> {
    const rows = await this.stayEvents.find({ where: { resident_id }, order: { id: 'DESC' }, take: MAX_EVENTS });
    return rows.reverse();
  }

  async insert(fields: Pick<StayEvent, 'resident_id' | 'client_id' | 'event' | 'change'>): Promise<void> {
    const now = Date.now();
    const row = { ...fields, id: newId(), version: 1, created_at: now, updated_at: now, deleted_at: null };
    await this.stayEvents.insert(row);
  }

  update(row: StayEvent): Promise<void> {
    return this.stayEvents.replace(row);
  }
}
