import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { changeTime } from '#platform';
import { Database } from '../database.js';
import { newId, type Stored } from '../stored.js';
import { type DomainEvent, OutboxEntry, type RecordEvent } from './outbox.entity.js';

/** Events commit with the change that caused them, as one more row. A relay hands them on. */
@Injectable()
export class Outbox {
  private readonly outboxEntries = this.database.repository(OutboxEntry);
  /** Called when this instance has committed events. */
  onCommitted = (): void => undefined;

  constructor(private readonly database: Database) {}

  emit(events: (DomainEvent | RecordEvent)[]): void {
    if (events.length === 0) return;
    this.outboxEntries.queueSummary(entryOf, events);
    this.database.afterCommit(this.announce);
  }

  /** Emits the event for a row that is being inserted or updated. */
  changed(
    resource: string,
    { id, version, deleted_at }: Stored,
    resident_id: string,
    organization_ids?: string[],
  ): void {
    const change = deleted_at !== null ? 'deleted' : version === 1 ? 'created' : 'updated';
    this.emit([{ event: `${resource}.${change}`, id, version, resident_id, organization_ids }]);
  }

  oldest(limit: number): Promise<OutboxEntry[]> {
    return this.database.select({ sql: 'SELECT * FROM outbox ORDER BY id ASC', limit }, OutboxEntry);
  }

  /**
   * Returns the time from which a new listener gets events, which is just after those now in the outbox. No clock is
   * read, because that of another instance, or of this one later, may be behind.
   */
  async afterWaiting(): Promise<number> {
    const [newest] = await this.database.select(
      { sql: 'SELECT * FROM outbox ORDER BY id DESC', limit: 1 },
      OutboxEntry,
    );
    return newest ? newest.notices.at + 1 : 0;
  }

  async remove(entries: OutboxEntry[]): Promise<void> {
    await this.outboxEntries.delete({ id: In(entries.map(({ id }) => id)) });
  }

  private readonly announce = (): void => this.onCommitted();
}

function entryOf(events: (DomainEvent | RecordEvent)[]): OutboxEntry {
  return { id: newId(), notices: { at: changeTime(), events } };
}
