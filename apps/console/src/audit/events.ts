import type { Page, RaiClient, Schemas } from 'rai-api/client';

const MAX_NAMED = 500;

export interface NamedEvent extends Omit<Schemas['AuditEventDto'], '_links'> {
  user: string | null;
  client: string | null;
  /** The name is the id itself if the user may not see the real name. */
  residents: { id: string; name: string }[];
}

/** @param maxResidents The limit for each event. Showing a name is an access too, so only visible ones are fetched. */
export async function named(
  api: RaiClient,
  page: Page<Schemas['AuditEventDto']>,
  maxResidents: number,
): Promise<Page<NamedEvent>> {
  const among = (ids: (string | null)[]): string[] => [...new Set(ids.filter((id) => id !== null))].slice(0, MAX_NAMED);
  const { items } = page;
  if (items.length === 0) return { items: [] };
  const { residents, users, clients } = await api.post('/v2/audit-events/names', {
    body: {
      resident_ids: among(items.flatMap(({ resident_ids }) => resident_ids.slice(0, maxResidents))),
      user_ids: among(items.map(({ user_id }) => user_id)),
      client_ids: among(items.map(({ client_id }) => client_id)),
    },
  });
  return {
    ...page,
    items: items.map((event) => ({
      ...event,
      user: event.user_id && (users[event.user_id] ?? event.user_id),
      client: event.client_id && (clients[event.client_id] ?? event.client_id),
      residents: event.resident_ids.map((id) => ({ id, name: residents[id] ?? id })),
    })),
  };
}
