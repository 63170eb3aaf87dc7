import { Injectable } from '@nestjs/common';
import { Database, newId } from '#database';
import { AuditKeys } from '../chain/audit-keys.js';
import type { PendingGroup } from '../chain/chain.entity.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { eventContent, pendingContent, type Unsigned } from '../chain/signed-content.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import { timeOfId } from '../event/event-time.js';
import { joinWords } from '../event/word-list.js';

export type EventFacts = Omit<Unsigned<AuditEvent>, 'id' | 'occurred_at'>;

@Injectable()
export class AuditWriter {
  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
    private readonly database: Database,
  ) {}

  /** Adds the event to the current transaction, so that it commits with the change or not at all. */
  withChange(facts: EventFacts): void {
    const id = newId();
    const event = { id, occurred_at: timeOfId(id), ...facts };
    const { key_id, mac } = this.keys.sign(eventContent(event));
    this.chain.append({ key_id, mac, ...event }, this.pendingGroupOf);
  }

  /** Commits the event by itself, whatever becomes of the caller's transaction. It resolves once the event is durable. */
  alone(facts: EventFacts): Promise<void> {
    return this.database.outsideTransaction(() => this.database.commitPromptly(() => this.withChange(facts)));
  }

  private readonly pendingGroupOf = (eventIds: string[]): PendingGroup => {
    const pending = { id: newId(), event_ids: joinWords(eventIds) };
    return { ...pending, ...this.keys.sign(pendingContent(pending)) };
  };
}
