import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { chunks, newId, type RecordEvent } from '#database';
import { isRefusal } from '#platform';
import { SearchService } from '#record';
import { AudienceService } from '../audience/audience.service.js';
import { ChangeRepository } from './change.repository.js';
import { matchesAny, resourceIn } from './events.js';
import type { Notice } from './payload.js';
import type { Hook } from '../webhook/hook.entity.js';
import type { Delivery } from '../delivery/delivery.entity.js';
import { DeliveryRepository } from '../delivery/delivery.repository.js';
import { dueNow } from '../delivery/schedule.js';

export interface Timed<Facts> {
  occurred_at: number;
  facts: Facts;
}

type Match = Pick<Delivery, 'subject' | 'notice'>;

/** Resources are loaded whole to be matched. */
const MATCHED_AT_ONCE = 100;

/** Creates a delivery for each hook that subscribes to an event and whose owner may see it now. */
@Injectable()
export class FanOutService {
  constructor(
    private readonly deliveries: DeliveryRepository,
    private readonly changes: ChangeRepository,
    private readonly audience: AudienceService,
    private readonly search: SearchService,
    private readonly runAs: RunAsService,
  ) {}

  /** The caller must hold the relay's lock. */
  async queue(hooks: Hook[], notices: Notice[], versions: Timed<RecordEvent>[]): Promise<void> {
    for (const hook of hooks) {
      const matches = await (
        hook.subscription ? this.forSubscription(hook, versions) : this.forWebhook(hook, notices)
      ).catch(noneIfRefused);
      const first = await this.changes.reserve('delivery', matches.length);
      const fresh = { ...dueNow(), hook_id: hook.id, outcome: null, created_at: Date.now(), tried_at: null };
      await this.deliveries.insert(
        matches.map((match, index) => ({ ...match, ...fresh, id: newId(), position: first + index })),
      );
    }
  }

  private async forWebhook({ id, grant, events, since }: Hook, notices: Notice[]): Promise<Match[]> {
    const asked = notices.filter(({ occurred_at, facts }) => occurred_at >= since && matchesAny(facts.event, events));
    const visible =
      asked.length > 0 ? await this.runAs.as(grant, id, () => this.audience.visible(asked, ({ facts }) => facts)) : [];
    return visible.map(({ id, occurred_at, facts }) => ({
      subject: `${resourceIn(facts.event)}/${facts.id}`,
      notice: { id, occurred_at, facts },
    }));
  }

  private async forSubscription(
    { id, grant, subscription, since }: Hook,
    versions: Timed<RecordEvent>[],
  ): Promise<Match[]> {
    const { type = '', query = '', end = Infinity } = subscription ?? {};
    const keys = versions.flatMap(({ occurred_at: at, facts }) =>
      facts.type === type && at >= since && at <= end ? facts.key : [],
    );
    if (keys.length === 0) return [];
    const subjects = new Map<number, string>();
    for (const part of chunks([...new Set(keys)], MATCHED_AT_ONCE)) {
      const rows = await this.runAs.as(grant, id, () => this.search.matchingAmong(type, query, part));
      for (const { resource_key, reference } of rows) subjects.set(resource_key, reference);
    }
    return keys.flatMap((key) =>
      subjects.has(key) ? { subject: String(subjects.get(key)), notice: { type, key } } : [],
    );
  }
}

/** An owner who has lost the right gets no deliveries, and must not block the other hooks. */
function noneIfRefused(error: unknown): Match[] {
  if (isRefusal(error)) return [];
  throw error;
}
