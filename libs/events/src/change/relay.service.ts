import { AsyncResource } from 'node:async_hooks';
import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { Database, type DomainEvent, newId, Outbox, type OutboxEntry } from '#database';
import { Log, Recurring } from '#platform';
import { DeliveryJob } from '../delivery/delivery.job.js';
import { FanOutService, type Timed } from './fan-out.service.js';
import { HookRepository } from '../webhook/hook.repository.js';
import { ChangeRepository } from './change.repository.js';

const KEPT_MILLISECONDS = 30 * 86_400_000;
const EVERY_MILLISECONDS = 500;
/** This delay lets a burst of writes share one pass. */
const PROMPT_MILLISECONDS = 20;
const MAX_ENTRIES = 200;
const MAX_EVENTS = 2000;

/** Moves committed events from the outbox into the feed and into deliveries, and starts the delivery jobs. */
@Injectable()
export class RelayService implements BeforeApplicationShutdown {
  private readonly relaying: Recurring;
  private prompt: NodeJS.Timeout | undefined;
  private hasListeners = true;
  private isStopped = false;

  constructor(
    private readonly outbox: Outbox,
    private readonly changes: ChangeRepository,
    private readonly hooks: HookRepository,
    private readonly fanOut: FanOutService,
    private readonly sender: DeliveryJob,
    private readonly database: Database,
    log: Log,
  ) {
    this.relaying = new Recurring('relaying events', log, () => this.relayAll());
  }

  start(): void {
    // The callback is bound, so that a pass does not inherit the context of the request that prompted it.
    this.outbox.onCommitted = AsyncResource.bind(() => {
      if (!this.hasListeners || this.isStopped) return;
      this.prompt ??= setTimeout(
        () => void this.relaying.runNow().then(() => (this.prompt = undefined)),
        PROMPT_MILLISECONDS,
      );
    });
    this.relaying.start(EVERY_MILLISECONDS);
  }

  /** Runs one pass, so that a caller finds its own last change in the feed unless there is a long backlog. */
  async catchUp(): Promise<void> {
    await this.pass();
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.prompt);
    await this.relaying.stop();
  }

  private async relayAll(): Promise<void> {
    for (let hasMore = true; hasMore && !this.isStopped; await yieldToRequests()) {
      hasMore = await this.pass();
      await this.sender.startWhereDue();
    }
  }

  /** Returns whether more events may be waiting. */
  private async pass(): Promise<boolean> {
    if ((await this.outbox.oldest(1)).length === 0) return false;
    return this.database.transaction(async () => {
      await this.changes.lock();
      const waiting = await this.outbox.oldest(MAX_ENTRIES);
      let count = 0;
      const entries = waiting.filter(
        ({ notices }, index) => (count += notices.events.length) <= MAX_EVENTS || index === 0,
      );
      if (entries.length > 0) await this.relay(entries);
      return entries.length < waiting.length || waiting.length === MAX_ENTRIES;
    });
  }

  private async relay(entries: OutboxEntry[]): Promise<void> {
    const all = entries.flatMap(({ notices: { at, events } }) => events.map((facts) => ({ occurred_at: at, facts })));
    const events = inVersionOrder(all.filter((one): one is Timed<DomainEvent> => 'event' in one.facts));
    const first = await this.changes.reserve('feed', events.length);
    const expires_at = Date.now() + KEPT_MILLISECONDS;
    const changes = events.map((event, index) => ({ ...event, id: newId(), position: first + index, expires_at }));
    await this.changes.insert(changes);
    const hooks = await this.hooks.active();
    this.hasListeners = hooks.length > 0;
    await this.fanOut.queue(
      hooks,
      changes,
      all.flatMap(({ occurred_at, facts }) => ('key' in facts ? { occurred_at, facts } : [])),
    );
    await this.outbox.remove(entries);
  }
}

/**
 * The outbox is ordered by the instances' clocks, which may differ. This sorts each resource's events by version,
 * within the positions that they occupy.
 */
function inVersionOrder(events: Timed<DomainEvent>[]): Timed<DomainEvent>[] {
  const subjectOf = ({ facts }: Timed<DomainEvent>): string => facts.event.replace(/\..*/, '/') + facts.id;
  const bySubject = new Map<string, Timed<DomainEvent>[]>();
  for (const event of events) {
    const own = bySubject.get(subjectOf(event)) ?? [];
    bySubject.set(subjectOf(event), own);
    own.push(event);
  }
  for (const own of bySubject.values())
    if (own.every(({ facts }) => facts.version)) own.sort((a, b) => Number(a.facts.version) - Number(b.facts.version));
  return events.flatMap((event) => bySubject.get(subjectOf(event))?.shift() ?? []);
}
