import { NativeSelect, Stack } from '@mantine/core';
import type { Schemas } from 'rai-api/client';
import type { ReactNode } from 'react';
import { ActionButton } from '../parts/forms';
import { LinkButton, Section } from '../parts/page';
import { PagedTable, usePages } from '../parts/tables';
import { useUrlFilter } from '../parts/url-filter';
import { Tag, timeOf } from '../parts/words';
import { useSession } from '../session/session';

type Status = Schemas['DeliveryDto']['status'];

const STATUSES: Status[] = ['failed', 'pending', 'delivered'];

export function Webhooks(): ReactNode {
  const { api } = useSession();
  const [{ webhook }, change] = useUrlFilter(['webhook']);
  const query = usePages(['webhooks'], (page) => api.page('/v2/webhooks', { params: { query: page } }));
  const hooks = query.data?.pages.flatMap(({ items }) => items);
  const chosen = hooks?.find(({ id }) => id === webhook) ?? hooks?.[0];
  return (
    <Stack>
      <Section title="Webhooks">
        <PagedTable
          query={query}
          empty="There is no webhook."
          columns={{
            URL: ({ id, url }) => (
              <LinkButton aria-pressed={id === chosen?.id} onClick={() => change({ webhook: id })}>
                {url}
              </LinkButton>
            ),
            Events: ({ events }) => events.join(', '),
            Status: ({ active }) => <Tag code={active ? 'active' : 'off'} />,
          }}
        />
      </Section>
      {chosen && <Deliveries {...chosen} />}
    </Stack>
  );
}

function Deliveries({ id, url }: Schemas['WebhookDto']): ReactNode {
  const { api, may } = useSession();
  const [filter, change] = useUrlFilter(['status']);
  const status = filter.status as Status | undefined;
  const query = usePages(
    ['deliveries', id, status],
    (page) => api.page('/v2/webhook/{id}/deliveries', { params: { path: { id }, query: { ...page, status } } }),
    (one) => one.status === 'pending' && Date.parse(one.next_attempt_at ?? '') < Date.now() + 10_000,
  );
  const actions = (
    <>
      <NativeSelect
        aria-label="Status"
        size="xs"
        data={[{ value: '', label: 'Any status' }, ...STATUSES]}
        value={status ?? ''}
        onChange={({ target }) => change({ status: target.value })}
      />
      {may('webhook:write') && (
        <ActionButton
          changes="deliveries"
          run={() => api.post('/v2/webhook/{id}/replay', { params: { path: { id } } })}
        >
          Replay failed and pending
        </ActionButton>
      )}
    </>
  );
  return (
    <Section title={`Deliveries to ${url}`} actions={actions}>
      <PagedTable
        query={query}
        empty="There is no such delivery."
        isAlarming={(one) => one.status === 'failed'}
        columns={{
          Time: ({ created_at }) => timeOf(created_at),
          Event: ({ event, subject }) => event ?? subject,
          Status: (one) => <Tag code={one.status} />,
          Attempts: ({ attempts }) => attempts,
          'Last answer': ({ response_status, error }) => response_status ?? error,
          'Next attempt': ({ next_attempt_at }) => timeOf(next_attempt_at),
          Action: (one) =>
            may('webhook:write') && (
              <ActionButton
                changes="deliveries"
                run={() => api.post('/v2/delivery/{id}/replay', { params: { path: { id: one.id } } })}
              >
                Replay
              </ActionButton>
            ),
        }}
      />
    </Section>
  );
}
