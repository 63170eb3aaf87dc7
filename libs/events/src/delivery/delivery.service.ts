import { Injectable } from '@nestjs/common';
import type { Page } from '#database';
import { Links } from '#http';
import { caller, isoInstant, NotFound, oversees } from '#platform';
import type { Hook } from '../webhook/hook.entity.js';
import { HookRepository } from '../webhook/hook.repository.js';
import type { DeliveryDto, DeliveryQuery, ReplayedDto } from './delivery.dto.js';
import type { Delivery } from './delivery.entity.js';
import { DeliveryRepository } from './delivery.repository.js';

/** A webhook or a Subscription, by its id. */
type Receiver = { webhook: string } | { subscription: string };

const timeOf = (instant: number | null): string | null => (instant === null ? null : isoInstant(instant));

/** The delivery log. */
@Injectable()
export class DeliveryService {
  constructor(
    private readonly deliveries: DeliveryRepository,
    private readonly hooks: HookRepository,
    private readonly links: Links,
  ) {}

  async list(receiver: Receiver, query: DeliveryQuery): Promise<Page<DeliveryDto>> {
    const page = await this.deliveries.newestFirst((await this.hookOf(receiver)).id, query);
    return page.with(page.items.map((delivery) => this.present(delivery)));
  }

  async get(id: string): Promise<DeliveryDto> {
    return this.present(await this.find(id));
  }

  async replayAll(receiver: Receiver): Promise<ReplayedDto> {
    const { id } = await this.hookOf(receiver);
    return { replayed: (await this.deliveries.makePendingDue(id)) + (await this.deliveries.replay(id)) };
  }

  async replay(id: string): Promise<DeliveryDto> {
    await this.deliveries.replay((await this.find(id)).hook_id, [id]);
    return this.get(id);
  }

  private async hookOf(receiver: Receiver): Promise<Hook> {
    const [[kind = '', id = ''] = []] = Object.entries(receiver);
    const hook = await ('webhook' in receiver ? this.hooks.find(id) : this.hooks.ofSubscription(id));
    if (!hook || !oversees(hook.owner)) throw NotFound.of(kind, id);
    return hook;
  }

  private async find(id: string): Promise<Delivery> {
    const delivery = await this.deliveries.find(id);
    const hook = delivery && (await this.hooks.find(delivery.hook_id));
    if (!delivery || !hook || !oversees(hook.owner)) throw NotFound.of('delivery', id);
    return delivery;
  }

  private present(delivery: Delivery): DeliveryDto {
    const { id, notice, subject, status, attempts, outcome, created_at, tried_at, due_at } = delivery;
    return {
      id,
      ...('facts' in notice ? { event: notice.facts.event, event_id: notice.id } : { event: null, event_id: null }),
      subject,
      status,
      attempts,
      response_status: outcome?.status ?? null,
      error: outcome?.error ?? null,
      created_at: isoInstant(created_at),
      last_attempt_at: timeOf(tried_at),
      next_attempt_at: timeOf(due_at),
      _links: this.links.of({
        self: `GET /v2/delivery/${id}`,
        replay: caller().may('webhook:write') && `POST /v2/delivery/${id}/replay`,
      }),
    };
  }
}
