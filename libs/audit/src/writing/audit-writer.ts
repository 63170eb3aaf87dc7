import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Database, newId } from '#database';
import { AuditKeys } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { eventContent, pendingContent, type Unsigned } from '../chain/signed-content.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import { timeOfId } from '../event/event-time.js';
import { joinWords } from '../event/word-list.js';

export type EventFacts = Omit<Unsigned<AuditEvent>, 'id' | 'occurred_at'>;

const MAX_IN_A_GROUP = 200;

interface Waiting {
  facts: EventFacts;
  resolve: () => void;
  reject: (error: unknown) => void;
}

@Injectable()
export class AuditWriter implements OnApplicationShutdown {
  private readonly queue: Waiting[] = [];
  private draining: Promise<void> | undefined;

  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
    private readonly database: Database,
  ) {}

  /** Adds the event to the current transaction, so that it commits with the change or not at all. */
  withChange(facts: EventFacts): Promise<void> {
    const event = this.signed(facts);
    this.database.atCommit(this.queueForSeal, [event.id]);
    return this.chain.append([event]);
  }

  /** Resolves once the event is durable. Events that wait together share one commit. */
  alone(facts: EventFacts): Promise<void> {
    return new Promise((resolve, reject) => {
      this.queue.push({ facts, resolve, reject });
      this.draining ??= this.database.apart(() => this.drain());
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await this.draining;
  }

  private async drain(): Promise<void> {
    do {
      // Requests that are ready in this turn of the event loop join the group.
      await nextTurn();
      const group = this.queue.splice(0, MAX_IN_A_GROUP);
      try {
        const events = group.map(({ facts }) => this.signed(facts));
        await this.database.insertPromptly(async () => {
          await this.chain.append(events);
          await this.queueForSeal(events.map(({ id }) => id));
        });
        for (const { resolve } of group) resolve();
      } catch (error) {
        for (const { reject } of group) reject(error);
      }
    } while (this.queue.length > 0);
    this.draining = undefined;
  }

  private signed(facts: EventFacts): AuditEvent {
    const id = newId();
    const event = { id, occurred_at: timeOfId(id), ...facts };
    return { ...event, ...this.keys.sign(eventContent(event)) };
  }

  /** One row for all the events of a commit. */
  private readonly queueForSeal = (eventIds: string[]): Promise<void> => {
    const pending = { id: newId(), event_ids: joinWords(eventIds) };
    return this.chain.addPending({ ...pending, ...this.keys.sign(pendingContent(pending)) });
  };
}
