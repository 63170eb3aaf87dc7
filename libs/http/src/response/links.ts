import { Injectable } from '@nestjs/common';
import type { Stored } from '#database';
import { isoInstant } from '#platform';
import type { LinkDto, StoredDto } from '../dto/representation.js';
import { PublicUrl } from './public-url.js';

/** A link is written as a request, such as `PUT /v2/case/1`. It is false or null if the request is not possible now. */
type LinkTarget = `${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}` | false | null;

@Injectable()
export class Links {
  constructor(private readonly url: PublicUrl) {}

  of(targets: { self: LinkTarget } & Record<string, LinkTarget>): Record<string, LinkDto> {
    const links: Record<string, LinkDto> = {};
    for (const [relation, target] of Object.entries(targets)) {
      if (!target) continue;
      const space = target.indexOf(' ');
      links[relation] = { href: this.url.base + target.slice(space + 1), method: target.slice(0, space) };
    }
    return links;
  }

  /** Returns the fields that end the representation of every stored resource. */
  stored(row: Stored, targets: { self: LinkTarget } & Record<string, LinkTarget>): Omit<StoredDto, 'id'> {
    return {
      version: row.version,
      created_at: isoInstant(row.created_at),
      updated_at: isoInstant(row.updated_at),
      _links: this.of(targets),
    };
  }
}
