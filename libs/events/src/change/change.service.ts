import { Injectable } from '@nestjs/common';
import { Page } from '#database';
import { encodeCursor, Links, PublicUrl } from '#http';
import { auditContext, Gone, Invalid } from '#platform';
import { AudienceService } from '../audience/audience.service.js';
import type { ChangeDto, ChangeQuery } from './change.dto.js';
import type { Change } from './change.entity.js';
import { ChangeRepository } from './change.repository.js';
import { pathOf } from './events.js';
import { payloadOf } from './payload.js';
import { RelayService } from './relay.service.js';

/** This limits the work of one request for a caller who may see few of the events. */
const MAX_SCANNED = 5000;
const SCANNED_AT_ONCE = 500;

@Injectable()
export class ChangeService {
  constructor(
    private readonly changes: ChangeRepository,
    private readonly relay: RelayService,
    private readonly audience: AudienceService,
    private readonly links: Links,
    private readonly url: PublicUrl,
  ) {}

  /** A page has a next link whenever the cursor has moved. Without one, the client repeats the request later. */
  async list({ cursor, from, limit }: ChangeQuery): Promise<Page<ChangeDto>> {
    await this.relay.catchUp();
    const head = await this.changes.head('feed');
    if (cursor === undefined && from) return new Page([], String(head));
    const start = Number(cursor ?? 0);
    if (!Number.isSafeInteger(start) || start < 0 || start > head)
      throw Invalid.field('cursor', 'is not one of this feed');

    const found: Change[] = [];
    let position = start;
    for (let scanned = 0; position < head && found.length < limit && scanned < MAX_SCANNED;) {
      const batch = await this.changes.after(position, scanned === 0 ? limit : SCANNED_AT_ONCE);
      if (cursor !== undefined && batch[0]?.position !== position + 1)
        throw new Gone('Changes after this cursor have expired. Read the resources again, and start from now.');
      found.push(...(await this.audience.visible(batch, ({ facts }) => facts)));
      position = (found[limit - 1] ?? batch.at(-1))?.position ?? head;
      scanned += batch.length;
    }
    const page = found.slice(0, limit);
    auditContext().concerns(...page.flatMap(({ facts }) => facts.resident_id ?? []));
    return new Page(
      page.map((change) => this.present(change)),
      position > start ? String(position) : undefined,
    );
  }

  private present(change: Change): ChangeDto {
    const { event, id } = change.facts;
    return {
      ...payloadOf(change, this.url.base),
      cursor: encodeCursor(String(change.position)),
      _links: this.links.of({ self: `GET ${pathOf(event, id)}` }),
    };
  }
}
