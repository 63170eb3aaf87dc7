import { Injectable } from '@nestjs/common';
import { RunAsService, RightsWithdrawn } from '#access';
import { Database } from '#database';
import { type JobKind, JobsService, type Run } from '#jobs';
import { Caller, Outbound, OutboundError, retryAfterIn } from '#platform';
import type { Hook } from '../webhook/hook.entity.js';
import { HookRepository, MAX_HOOKS } from '../webhook/hook.repository.js';
import type { Delivery } from './delivery.entity.js';
import { DeliveryRepository } from './delivery.repository.js';
import { type Message, DeliveryMessageService } from './delivery-message.service.js';
import { retryAt } from './schedule.js';

const AT_ONCE = 16;
const LIMITS = { milliseconds: 15_000, maxBytes: 0 };
/** The job pauses after a round in which all failed, so that a backlog does not flood a receiver that is down. */
const PAUSE_MILLISECONDS = 1000;

type Attempt = NonNullable<Delivery['outcome']> & { askedSeconds?: number };

const WITHHELD: Attempt = { status: null, error: 'It is gone, no longer matches, or may no longer be read.' };

/** Sends one hook's deliveries. The job's id is the hook's, so each hook has one job and waits for no other hook. */
@Injectable()
export class DeliveryJob implements JobKind {
  readonly name = 'delivery';
  readonly slots = MAX_HOOKS;
  readonly isChore = true;

  constructor(
    private readonly deliveries: DeliveryRepository,
    private readonly hooks: HookRepository,
    private readonly messages: DeliveryMessageService,
    private readonly outbound: Outbound,
    private readonly runAs: RunAsService,
    private readonly jobs: JobsService,
    private readonly database: Database,
  ) {
    jobs.register(this);
  }

  async startWhereDue(): Promise<void> {
    for (const id of await this.deliveries.hooksWithoutJob()) {
      await this.database.transaction(async () => {
        if (!(await this.jobs.find(id)))
          await this.jobs.start(this, { id, grant: Caller.system.storedGrant, input: {}, state: { progress: {} } });
      });
    }
  }

  async run(run: Run): Promise<number | void> {
    for (;;) {
      const hook = await this.hooks.find(run.job.id);
      const sendable = hook?.active ? await this.deliveries.sendable(hook.id, AT_ONCE) : [];
      if (!hook || sendable.length === 0) return;
      const due = await this.messages.fittingInMemory(hook, sendable);
      const messages = await this.prepare(hook, due);
      const attempts = await Promise.all(due.map((delivery) => this.attempt(messages.get(delivery), run.signal)));
      const isDown = attempts.every((attempt) => attempt !== WITHHELD && attempt.error !== null);
      await this.database.transaction(async () => {
        for (const [index, delivery] of due.entries()) await this.settle(delivery, attempts[index] ?? WITHHELD);
        if (isDown) await this.deliveries.giveUp(hook.id, 'The receiver took nothing for a day.', Date.now());
        await run.save(run.job.state);
      });
      if (isDown) return due.length === AT_ONCE || due.length < sendable.length ? PAUSE_MILLISECONDS : undefined;
    }
  }

  /** The audit event is committed before anything is sent. */
  private async prepare(hook: Hook, due: Delivery[]): Promise<Map<Delivery, Message>> {
    const { id, grant, subscription_id } = hook;
    const auditEntry = {
      action: 'notify',
      resource_type: subscription_id ? 'Subscription' : 'webhook',
      resource_id: subscription_id ?? id,
    } as const;
    try {
      return await this.runAs.as(grant, id, () => this.runAs.commit(auditEntry, () => this.messages.for(hook, due)));
    } catch (error) {
      if (error instanceof RightsWithdrawn) return new Map();
      throw error;
    }
  }

  private async attempt(message: Message | undefined, signal: AbortSignal): Promise<Attempt> {
    if (!message) return WITHHELD;
    try {
      const response = await this.outbound.open(message.url, { ...message, ...LIMITS, signal });
      const { status, headers } = response;
      response.discard();
      return {
        status,
        error: status < 300 ? null : `The receiver answered ${status}.`,
        askedSeconds: retryAfterIn(headers),
      };
    } catch (error) {
      if (error instanceof OutboundError) return { status: null, error: error.message };
      throw error;
    }
  }

  private settle(delivery: Delivery, attempt: Attempt): Promise<void> {
    const { askedSeconds, ...outcome } = attempt;
    const attempts = delivery.attempts + 1;
    const tried_at = Date.now();
    const isOver = attempt === WITHHELD || tried_at >= delivery.give_up_at;
    const status = outcome.error === null ? 'delivered' : isOver ? 'failed' : 'pending';
    const due_at = status === 'pending' ? retryAt(attempts, askedSeconds) : null;
    return this.deliveries.settle(delivery, { status, attempts, tried_at, outcome, due_at });
  }
}
