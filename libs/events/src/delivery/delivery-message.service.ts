import { Injectable } from '@nestjs/common';
import { Webhook } from 'standardwebhooks';
import type { RecordEvent } from '#database';
import { JSON_TYPE, PublicUrl } from '#http';
import { type OutboundRequest, auditContext } from '#platform';
import { RecordService, firstPart, residentsOf, Rights, SearchService } from '#record';
import { AudienceService } from '../audience/audience.service.js';
import { type Notice, payloadOf } from '../change/payload.js';
import type { Hook } from '../webhook/hook.entity.js';
import { HookRepository } from '../webhook/hook.repository.js';
import type { Delivery } from './delivery.entity.js';

export type Message = Pick<OutboundRequest, 'method' | 'headers' | 'body'> & { url: string };

/** Builds the HTTP requests for deliveries. A delivery that the hook's owner may no longer see gets none. */
@Injectable()
export class DeliveryMessageService {
  constructor(
    private readonly hooks: HookRepository,
    private readonly audience: AudienceService,
    private readonly record: RecordService,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly url: PublicUrl,
  ) {}

  /** Returns as many of the first deliveries as fit in memory together with their resources. */
  async fittingInMemory({ subscription }: Hook, deliveries: Delivery[]): Promise<Delivery[]> {
    if (!subscription?.payload) return deliveries;
    const keys = deliveries.map(({ notice }) => (notice as RecordEvent).key);
    const sizes = new Map((await this.record.list(keys)).map(({ resource_key, bytes }) => [resource_key, bytes]));
    return deliveries.slice(0, firstPart(keys.map((key) => ({ bytes: sizes.get(key) ?? 0 }))).length);
  }

  for(hook: Hook, deliveries: Delivery[]): Promise<Map<Delivery, Message>> {
    return hook.subscription_id === null ? this.ofWebhook(hook, deliveries) : this.ofSubscription(hook, deliveries);
  }

  private async ofWebhook(hook: Hook, deliveries: Delivery[]): Promise<Map<Delivery, Message>> {
    const signer = new Webhook(this.hooks.secretOf(hook));
    const now = new Date();
    const messages = new Map<Delivery, Message>();
    for (const delivery of await this.audience.visible(deliveries, ({ notice }) => (notice as Notice).facts)) {
      const notice = delivery.notice as Notice;
      const body = JSON.stringify(payloadOf(notice, this.url.base));
      const headers = {
        'content-type': JSON_TYPE,
        'webhook-id': notice.id,
        'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
        'webhook-signature': signer.sign(notice.id, now, body),
      };
      if (notice.facts.resident_id) auditContext().concerns(notice.facts.resident_id);
      messages.set(delivery, { url: hook.url, method: 'POST', headers, body });
    }
    return messages;
  }

  /** R4 specifies an empty POST or, with a payload, an update that treats the endpoint as a FHIR base. */
  private async ofSubscription(hook: Hook, deliveries: Delivery[]): Promise<Map<Delivery, Message>> {
    const headers = JSON.parse(this.hooks.secretOf(hook)) as Record<string, string>;
    const payload = hook.subscription?.payload;
    const messages = new Map<Delivery, Message>();
    for (const delivery of deliveries) {
      const { type, key } = delivery.notice as RecordEvent;
      // The current version is what is sent, so it must match the criteria too.
      const query = this.rights.may(type, 's') ? hook.subscription?.query : undefined;
      const [row] = query === undefined ? [] : await this.search.matchingAmong(type, query, [key]);
      const [loaded] = row && payload ? await this.record.load([row]) : [];
      if (!row || (payload && !loaded)) continue;
      auditContext().concerns(...residentsOf(row));
      const url = new URL(hook.url);
      if (payload) url.pathname = `${url.pathname.replace(/\/$/, '')}/${row.reference}`;
      const sent: Omit<Message, 'url'> = loaded
        ? { method: 'PUT', headers: { ...headers, 'content-type': `${payload}; charset=utf-8` }, body: loaded.content }
        : { method: 'POST', headers, body: '' };
      messages.set(delivery, { url: url.href, ...sent });
    }
    return messages;
  }
}
