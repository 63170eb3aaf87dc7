import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Dialog, Facts, To } from '../parts/page';
import { Loaded } from '../parts/states';
import { actionOf, Tag, timeOf } from '../parts/words';
import { useSession } from '../session/session';
import { named } from './events';

const MAX_RESIDENTS = 20;

export function EventDetail({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['event', id],
    async queryFn() {
      const event = await api.get('/v2/audit-event/{id}', { params: { path: { id } } });
      return (await named(api, { items: [event] }, MAX_RESIDENTS)).items[0];
    },
  });
  const by = (name: string, value: string | null, text: ReactNode): ReactNode =>
    value && (
      <div key={value}>
        <To href={`/audit?${new URLSearchParams({ [name]: value })}`}>{text}</To>
      </div>
    );
  return (
    <Dialog title="Audit event" onClose={onClose}>
      <Loaded query={query}>
        {(event) => (
          <Facts
            facts={{
              Fault: event.fault && (
                <>
                  <Tag code="tampered" /> {event.fault}
                </>
              ),
              Time: `${timeOf(event.time)} (${event.time})`,
              User: by('user_id', event.user_id, event.user),
              Client: by('client_id', event.client_id, event.client),
              Address: event.ip,
              Action: `${actionOf(event)} ${event.resource_id ?? ''}`,
              Route: event.route && `${event.method} ${event.route}`,
              Outcome: (
                <>
                  <Tag code={event.outcome} /> {event.status} <Tag code={event.alert} />
                </>
              ),
              Purpose: event.purpose,
              Detail: event.detail,
              Changed: event.changed_fields.join(', '),
              Residents:
                event.residents.length > 0 && event.residents.map((one) => by('resident_id', one.id, one.name)),
              'Request id': by('request_id', event.request_id, event.request_id),
            }}
          />
        )}
      </Loaded>
    </Dialog>
  );
}
