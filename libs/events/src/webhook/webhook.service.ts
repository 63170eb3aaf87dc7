import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  created,
  deleted,
  type ExpectedVersions,
  Outbox,
  type Page,
  type PageRequest,
  requireVersion,
  revised,
} from '#database';
import { Links } from '#http';
import {
  caller,
  Forbidden,
  Invalid,
  isOwn,
  NotFound,
  Outbound,
  oversees,
  ownerOf,
  auditContext,
  visibleOwner,
} from '#platform';
import { resourceIn } from '../change/events.js';
import { DeliveryRepository } from '../delivery/delivery.repository.js';
import type { Hook } from './hook.entity.js';
import { HookRepository } from './hook.repository.js';
import type { CreateWebhookDto, UpdateWebhookDto, WebhookDto } from './webhook.dto.js';

@Injectable()
export class WebhookService {
  constructor(
    private readonly hooks: HookRepository,
    private readonly deliveries: DeliveryRepository,
    private readonly outbound: Outbound,
    private readonly outbox: Outbox,
    private readonly links: Links,
  ) {}

  async create({ url, events, active = true }: CreateWebhookDto): Promise<WebhookDto> {
    this.check({ url, events });
    const { storedGrant } = caller();
    const secret = `whsec_${randomBytes(32).toString('base64')}`;
    const row = created({ url, events, active });
    const hook = {
      ...row,
      owner: ownerOf(storedGrant),
      grant: storedGrant,
      since: await this.outbox.afterWaiting(),
      subscription_id: null,
      subscription: null,
      sealed: this.hooks.seal(row.id, secret),
    };
    await this.hooks.lock();
    await this.hooks.insert(hook);
    return { ...this.present(hook), secret };
  }

  async list(request: PageRequest): Promise<Page<WebhookDto>> {
    const page = await this.hooks.webhooks(visibleOwner(), request);
    return page.with(page.items.map((hook) => this.present(hook)));
  }

  async get(id: string): Promise<WebhookDto> {
    return this.present(await this.find(id));
  }

  /** A webhook sends with its owner's rights, so only the owner may change its URL or events. */
  async update(id: string, changes: UpdateWebhookDto, expected: ExpectedVersions): Promise<WebhookDto> {
    const before = await this.findForChange(id, expected);
    const hook = revised(before, changes);
    if (hook.url !== before.url || hook.events !== before.events) {
      if (!isOwn(before.owner)) {
        auditContext().deny("another caller's webhook");
        throw new Forbidden("Only a webhook's owner may change its url or events. You may switch it off or delete it.");
      }
      this.check(hook);
      hook.grant = caller().storedGrant;
    }
    if (hook.active && !before.active) hook.since = await this.outbox.afterWaiting();
    if (hook !== before) await this.hooks.update(hook);
    return this.present(hook);
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.hooks.update(deleted(await this.findForChange(id, expected)));
    await this.deliveries.giveUp(id, 'The webhook was deleted.');
  }

  /** Seals the secrets of webhooks and the headers of Subscriptions under the newest key. */
  reseal(): Promise<void> {
    return this.hooks.reseal();
  }

  private check({ url, events }: Pick<Hook, 'url' | 'events'>): void {
    const problem = this.outbound.faultIn(url);
    if (problem) throw Invalid.field('url', problem);
    const unreadable = events
      .map(resourceIn)
      .find((name) => !['*', 'job'].includes(name) && !caller().may(`${name}:read`));
    if (!unreadable) return;
    auditContext().deny(`missing ${unreadable}:read`);
    throw new Forbidden(`To hear of these events, the token also needs ${unreadable}:read.`);
  }

  private async find(id: string): Promise<Hook> {
    const hook = await this.hooks.find(id);
    if (hook?.subscription_id !== null || !oversees(hook.owner)) throw NotFound.of('webhook', id);
    return hook;
  }

  private async findForChange(id: string, expected: ExpectedVersions): Promise<Hook> {
    await this.hooks.lock();
    const hook = await this.find(id);
    requireVersion(hook, expected);
    return hook;
  }

  private present(hook: Hook): WebhookDto {
    const { id, url, events, active, grant } = hook;
    const writes = caller().may('webhook:write');
    return {
      id,
      url,
      events,
      active,
      client_id: grant.client_id,
      user_id: grant.user_id,
      ...this.links.stored(hook, {
        self: `GET /v2/webhook/${id}`,
        deliveries: `GET /v2/webhook/${id}/deliveries`,
        replay: writes && `POST /v2/webhook/${id}/replay`,
        update: writes && `PUT /v2/webhook/${id}`,
        delete: writes && `DELETE /v2/webhook/${id}`,
      }),
    };
  }
}
