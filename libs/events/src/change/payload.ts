import { isoInstant } from '#platform';
import type { ChangeDto } from './change.dto.js';
import type { Change } from './change.entity.js';
import { pathOf } from './events.js';

export type Notice = Pick<Change, 'id' | 'occurred_at' | 'facts'>;

/** A payload has ids and a link, never the changed data. Standard Webhooks reads `type`, and most others `event`. */
export function payloadOf({ id, occurred_at, facts }: Notice, base: string): Omit<ChangeDto, 'cursor' | '_links'> {
  const { event, id: subject, version, resident_id, details } = facts;
  const url = base + pathOf(event, subject);
  const results = event === 'extraction.completed' && { bundle_url: `${url}/results` };
  const data = { id: subject, version, resident_id, url, ...details, ...results };
  return { id, type: event, event, timestamp: isoInstant(occurred_at), data };
}
