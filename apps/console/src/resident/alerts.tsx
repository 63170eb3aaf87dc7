import { Button, Text, TextInput } from '@mantine/core';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import type { Schemas } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { FormDialog } from '../parts/forms';
import { Section } from '../parts/page';
import { Loaded } from '../parts/states';
import { collect, ItemTable, PagedTable, usePages } from '../parts/tables';
import { Tag, timeOf } from '../parts/words';
import { useSession } from '../session/session';

type Alert = Schemas['AlertDto'];

const LAPSES: Record<Alert['source_status'], string | null> = {
  current: null,
  changed: 'Its source has since been changed.',
  superseded: 'Its assessment has since been corrected.',
  withdrawn: 'Its source has since been withdrawn.',
  deleted: 'Its source has since been deleted.',
  refiled: 'Its source has since been moved to another resident.',
};

const COLUMNS = {
  Alert: ({ title, status }: Alert) => (
    <>
      <strong>{title}</strong> <Tag code={status === 'open' ? 'urgent' : null} />
    </>
  ),
  Finding: (alert: Alert) => <Finding {...alert} />,
  Dated: ({ found_at }: Alert) => <span className="unbroken">{found_at?.slice(0, 10)}</span>,
  Raised: ({ created_at }: Alert) => timeOf(created_at),
};

/** Every open alert is shown, as one on a further page would be missed. */
export function Alerts({ id }: { id: string }): ReactNode {
  const { api } = useSession();
  const queries = useQueryClient();
  const [chosen, setChosen] = useState<Alert>();
  const [showsPast, setShowsPast] = useState(false);
  const query = useQuery({
    queryKey: ['alerts', id, 'open'],
    queryFn: () => collect(api.all('/v2/alerts', { params: { query: { resident_id: id, status: 'open' } } })),
  });
  // The version keeps an acknowledgement from covering a change that the page has not shown.
  const acknowledge = (alert: Alert, note: string | null): Promise<unknown> =>
    api
      .post('/v2/alert/{id}/acknowledge', {
        params: { path: { id: alert.id } },
        headers: { 'if-match': `"${alert.version}"` },
        body: note ? { note } : {},
      })
      .finally(() => queries.invalidateQueries({ queryKey: ['alerts', id] }));
  const shown = query.data?.find((alert) => alert.id === chosen?.id) ?? chosen;
  return (
    <Section title="Alerts">
      <Loaded query={query}>
        {(alerts) => (
          <ItemTable
            items={alerts}
            empty="No alert is open."
            isAlarming={() => true}
            columns={{
              ...COLUMNS,
              Action: (alert) =>
                alert._links.acknowledge ? (
                  <Button size="xs" color="red" onClick={() => setChosen(alert)}>
                    Acknowledge
                  </Button>
                ) : (
                  'Your roles cannot acknowledge it'
                ),
            }}
          />
        )}
      </Loaded>
      <details onToggle={({ currentTarget }) => setShowsPast(currentTarget.open)}>
        <Text component="summary" size="sm" mt="xs">
          Earlier alerts
        </Text>
        {showsPast && <Acknowledged id={id} />}
      </details>
      {shown && (
        <FormDialog
          title={shown.title}
          submit="Acknowledge"
          onSubmit={(field) => acknowledge(shown, field('note'))}
          onClose={() => setChosen(undefined)}
        >
          <Finding {...shown} />
          <TextInput name="note" label="What was done (optional)" maxLength={1000} autoComplete="off" data-autofocus />
        </FormDialog>
      )}
    </Section>
  );
}

function Acknowledged({ id }: { id: string }): ReactNode {
  const { api } = useSession();
  const query = usePages(['alerts', id, 'acknowledged'], (page) =>
    api.page('/v2/alerts', { params: { query: { ...page, resident_id: id, status: 'acknowledged' } } }),
  );
  return (
    <PagedTable
      query={query}
      empty="No alert has been acknowledged."
      columns={{
        ...COLUMNS,
        Acknowledged: ({ acknowledged_at }) => timeOf(acknowledged_at),
        Note: ({ note }) => note,
      }}
    />
  );
}

function Finding({ detail, sources, source_status }: Alert): ReactNode {
  const now = sources.findLast(({ status }) => status === 'current')?.detail ?? detail;
  const remark = LAPSES[source_status] ?? (now !== detail && `Also recorded as: ${now}`);
  return (
    <div>
      {detail}
      {remark && (
        <Text size="sm" fs="italic">
          {remark}
        </Text>
      )}
    </div>
  );
}
