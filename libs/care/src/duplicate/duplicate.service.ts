import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Page, type PageRequest } from '#database';
import type { Trait } from '#fhir';
import { append } from '../append.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { Resident } from '../resident/resident.entity.js';
import { ResidentPresenter } from '../resident/resident.presenter.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentWithDuplicatesDto } from './duplicate.dto.js';
import { DuplicateRepository } from './duplicate.repository.js';
import { differencesIfLikely } from './likely-duplicate.js';

const BATCH = 100;
/** A page ends after this many residents or this long, however few of them have a duplicate. */
const MAX_MILLISECONDS = 2000;
const MAX_COMPARED = 5000;
const MAX_DUPLICATES = 10;

interface Found {
  id: string;
  resident: Resident;
  duplicates: { other: Resident; differences: Trait[] }[];
}

/** Finds residents who are likely to be one person. Each pair is listed once, under the one with the higher id. */
@Injectable()
export class DuplicateService {
  constructor(
    private readonly duplicates: DuplicateRepository,
    private readonly residents: ResidentRepository,
    private readonly reach: ReachRepository,
    private readonly present: ResidentPresenter,
  ) {}

  async list({ limit, cursor }: PageRequest): Promise<Page<ResidentWithDuplicatesDto>> {
    const found: Found[] = [];
    let compared = 0;
    const deadline = Date.now() + MAX_MILLISECONDS;
    do {
      const batch = await this.residents.search({}, { limit: BATCH, cursor });
      if (batch.items.length > 0) found.push(...(await this.among(batch.items)));
      compared += BATCH;
      cursor = batch.next;
      await yieldToRequests();
    } while (cursor && found.length <= limit && compared < MAX_COMPARED && Date.now() < deadline);
    const page = Page.of(found, limit);
    return new Page(await this.presented(page.items), page.next ?? cursor);
  }

  private async among(batch: Resident[]): Promise<Found[]> {
    const pairs = await this.duplicates.candidatesFor(batch.map(({ id }) => id));
    const otherIds = pairs.map(({ other_id }) => other_id);
    const reached = await this.residents.findAll([...(await this.reach.residentsWithin('resident:read', otherIds))]);
    const byId = new Map(reached.map((one) => [one.id, one]));
    const candidates = new Map<string, Resident[]>();
    for (const { id, other_id } of pairs) {
      const other = byId.get(other_id);
      if (other?.deleted_at === null && !other.merged_into) append(candidates, id, other);
    }
    return batch.flatMap((resident) => {
      const duplicates = [...new Set(candidates.get(resident.id))]
        .flatMap((other) => {
          const differences = differencesIfLikely(resident, other);
          return differences ? { other, differences } : [];
        })
        .sort((a, b) => a.differences.length - b.differences.length)
        .slice(0, MAX_DUPLICATES);
      return duplicates.length > 0 ? { id: resident.id, resident, duplicates } : [];
    });
  }

  private async presented(found: Found[]): Promise<ResidentWithDuplicatesDto[]> {
    const all = found.flatMap(({ resident, duplicates }) => [resident, ...duplicates.map(({ other }) => other)]);
    const shown = new Map((await this.present.many(all, 'found')).map((one) => [one.id, one]));
    return found.flatMap(({ id, duplicates }) => {
      const others = duplicates.flatMap(({ other, differences }) =>
        [shown.get(other.id) ?? []].flat().map((one) => ({ ...one, differences })),
      );
      return [shown.get(id) ?? []].flat().map((one) => ({ ...one, duplicates: others }));
    });
  }
}
