import { Injectable } from '@nestjs/common';
import type { Stored } from '#database';
import { isoInstant } from '#platform';
import type { LinkDto, StoredDto } from '../dto/representation.js';
import { PublicUrl } from './public-url.js';

/** A request such as `PUT /v2/case/1`, or something false when it is not possible now. */
type Offer = `${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}` | false | null;

@Injectable()
export class Links {
  constructor(private readonly url: PublicUrl) {}

  of(offers: { self: Offer } & Record<string, Offer>): Record<string, LinkDto> {
    const links: Record<string, LinkDto> = {};
    for (const [relation, offer] of Object.entries(offers)) {
      if (!offer) continue;
      const space = offer.indexOf(' ');
      links[relation] = { href: this.url.base + offer.slice(space + 1), method: offer.slice(0, space) };
    }
    return links;
  }

  /** The fields that every stored resource's representation ends with. */
  stored(row: Stored, offers: { self: Offer } & Record<string, Offer>): Omit<StoredDto, 'id'> {
    return {
      version: row.version,
      created_at: isoInstant(row.created_at),
      updated_at: isoInstant(row.updated_at),
      _links: this.of(offers),
    };
  }
}
