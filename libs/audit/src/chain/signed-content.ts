import type { Archive } from '../archive/archive.entity.js';
import type { CheckRecord } from '../check/check.entity.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import type { KeyRecord } from '../key/key.entity.js';
import type { PendingGroup, Seal } from './chain.entity.js';

// What each MAC covers. Stored logs depend on these exact lists: a new field needs a new label, beside the old one.

export interface Signature {
  key_id: string;
  mac: string;
}

export type Unsigned<Row> = Omit<Row, keyof Signature>;

export function eventContent(event: Unsigned<AuditEvent>): unknown[] {
  const content = [
    event.alert ? 'event/2' : 'event/1',
    event.id,
    event.occurred_at,
    event.request_id,
    event.user_id,
    event.client_id,
    event.ip,
    event.method,
    event.route,
    event.action,
    event.resource_type,
    event.resource_id,
    event.resident_ids,
    event.changed_fields,
    event.outcome,
    event.status,
    event.purpose,
    event.detail,
  ];
  return event.alert ? [...content, event.alert] : content;
}

export function pendingContent(group: Unsigned<PendingGroup>): unknown[] {
  return ['pending/1', group.id, group.event_ids];
}

export function sealContent(seal: Unsigned<Seal>, previous: Pick<Seal, 'mac'> | null): unknown[] {
  return ['seal/1', seal.position, previous?.mac ?? null, seal.sealed_at, seal.event_ids];
}

export function archiveContent(archive: Unsigned<Archive>): unknown[] {
  const { first_position, last_position, previous_mac, last_mac, events, last_event_at, archived_at } = archive;
  return ['archive/1', first_position, last_position, previous_mac, last_mac, events, last_event_at, archived_at];
}

export function keyContent({ id, lost_at, lost_to }: Unsigned<KeyRecord>): unknown[] {
  return ['key/1', id, lost_at, lost_to];
}

export function checkContent({ state }: Unsigned<CheckRecord>): unknown[] {
  return ['check/1', state];
}
