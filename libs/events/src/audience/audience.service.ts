import { Injectable } from '@nestjs/common';
import type { DomainEvent } from '#database';
import { caller, isOwn, OrganizationLimits, overseer } from '#platform';
import { resourceIn } from '../change/events.js';

/** Decides who may be told of an event: whoever may read its resource now. */
@Injectable()
export class AudienceService {
  constructor(private readonly limits: OrganizationLimits) {}

  async visible<Item>(items: Item[], factsOf: (item: Item) => DomainEvent): Promise<Item[]> {
    const reached = new Map<string, (facts: DomainEvent) => boolean>();
    const all = items.map(factsOf);
    for (const resource of new Set(all.map(({ event }) => resourceIn(event)))) {
      const residents = all.flatMap(({ event, resident_id }) =>
        resourceIn(event) === resource ? (resident_id ?? []) : [],
      );
      const within = await this.limits.residentsWithin(`${resource}:read`, residents);
      const keeps = await this.limits.kept(
        `${resource}:read`,
        resource,
        residents.filter((id) => !within.has(id)),
      );
      const namesPlaces = all.some(({ organization_ids }) => organization_ids);
      const covers = namesPlaces ? await this.limits.coverage(caller().reach(`${resource}:read`)) : () => false;
      reached.set(resource, ({ id, resident_id, organization_ids = [] }) =>
        resident_id === undefined
          ? caller().mayEverywhere(`${resource}:read`)
          : within.has(resident_id) || keeps(resident_id, id) || organization_ids.some(covers),
      );
    }
    return items.filter((item) => {
      const { event, owner } = factsOf(item);
      if (owner === undefined) return reached.get(resourceIn(event))?.(factsOf(item));
      return isOwn(owner) || (overseer() && caller().may('job:read'));
    });
  }
}
