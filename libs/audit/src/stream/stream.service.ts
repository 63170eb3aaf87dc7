import { Injectable } from '@nestjs/common';
import { caller, Conflict, Gone, requestContext } from '#platform';
import { AuditKeys } from '../chain/audit-keys.js';
import type { Seal } from '../chain/chain.entity.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { type Checkpoint, endOf, isSameSeal } from '../chain/checkpoint.js';
import { eventIdsOf } from '../chain/event-ids.js';
import { Inspection } from '../verification/inspection.js';
import { requireWholeLog } from '../chain/whole-log.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import { AuditEventService } from '../event/audit-event.service.js';
import { formatCursor, parseCursor, type StreamCursor } from './stream-cursor.js';
import type { StreamDto, StreamQuery } from './stream.dto.js';

export const STREAM_ROUTE = '/v2/audit-events/stream';
/** A seal holds one event or thousands, so the first query takes few, and each later one twice as many. */
const SEALS_PER_QUERY = { first: 4, most: 64 };

/** Follows the seals, not the ids: an event may commit after a later one, but a seal is only ever added at the end. */
@Injectable()
export class StreamService {
  constructor(
    private readonly chain: ChainRepository,
    private readonly log: AuditEventService,
    private readonly keys: AuditKeys,
  ) {}

  async next({ cursor, limit, own_reads }: StreamQuery): Promise<StreamDto> {
    requireWholeLog();
    const archived = endOf(await this.chain.lastArchive());
    const start = cursor === undefined ? { seal: archived } : parseCursor(cursor);
    refuseIfArchived(start, archived);
    const inspection = new Inspection(this.keys);
    const { ids, end, hasMore } = await this.walk(start, archived, limit, inspection);
    const stored = await this.chain.eventsWithResidents(ids);
    // An archive may have begun meanwhile.
    refuseIfArchived(start, endOf(await this.chain.lastArchive()));

    inspection.checkEvents(ids, stored);
    const byId = new Map(stored.events.map((event) => [event.id, event]));
    const events = ids.flatMap((id) => byId.get(id) ?? []);
    return {
      events: await this.log.present(own_reads === 'true' ? events : events.filter((event) => !isOwnRead(event))),
      cursor: formatCursor(end),
      has_more: hasMore,
      faults: inspection.findings,
    };
  }

  private async walk(
    start: StreamCursor,
    archived: Checkpoint | null,
    limit: number,
    inspection: Inspection,
  ): Promise<{ ids: string[]; end: StreamCursor; hasMore: boolean }> {
    const ids: string[] = [];
    let end = start;
    const take = (seal: Seal, from: number): void => {
      const all = eventIdsOf([seal]);
      const taken = from + limit - ids.length;
      ids.push(...all.slice(from, taken));
      end = { seal, taken: taken < all.length ? taken : undefined };
    };

    if (start.seal && !isSameSeal(start.seal, archived)) {
      const [seal] = await this.chain.sealsAfter(start.seal.position - 1, 1);
      if (!seal || !isSameSeal(seal, start.seal)) {
        refuseIfArchived(start, endOf(await this.chain.lastArchive()));
        throw new Conflict(
          `The log does not have the cursor's seal ${start.seal.position}. It was restored or cut, or is another log.`,
        );
      }
      if (start.taken !== undefined) take(seal, start.taken);
    }
    for (let size = SEALS_PER_QUERY.first; end.taken === undefined; size *= 2) {
      const asked = Math.min(size, SEALS_PER_QUERY.most, limit - ids.length + 1);
      const seals = await this.chain.sealsAfter(end.seal?.position ?? 0, asked);
      for (const seal of seals) {
        if (ids.length === limit) return { ids, end, hasMore: true };
        inspection.checkLink(seal, end.seal);
        take(seal, 0);
      }
      if (seals.length < asked) break;
    }
    return { ids, end, hasMore: end.taken !== undefined };
  }
}

function refuseIfArchived({ seal, taken }: StreamCursor, archived: Checkpoint | null): void {
  const needed = (seal?.position ?? 0) + (taken === undefined ? 1 : 0);
  if (!archived || needed > archived.position) return;
  throw new Gone(
    `Seals ${needed} to ${archived.position} have been archived. Take their events from the files, then start with no cursor.`,
  );
}

/** Without this filter, each poll would be news for the next. Reads from another address are still returned. */
function isOwnRead({ route, outcome, client_id, user_id, ip }: AuditEvent): boolean {
  const isOwn = client_id === caller().clientId && user_id === caller().userId && ip === requestContext().ip;
  return isOwn && route === STREAM_ROUTE && outcome === 'success';
}
