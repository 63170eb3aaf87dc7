import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { ActionButton, download } from '../parts/forms';
import { LinkButton, Page, Section } from '../parts/page';
import { PagedTable, usePages } from '../parts/tables';
import { useUrlFilter } from '../parts/url-filter';
import { actionOf, Tag, timeOf } from '../parts/words';
import { useSession } from '../session/session';
import { ActivityChart } from './activity-chart';
import { ChainStatus } from './chain-status';
import { EventDetail } from './event-detail';
import { named, type NamedEvent } from './events';
import { type AuditFilter, FILTERS } from './filter';
import { FilterBar } from './filter-bar';

export default function AuditPage(): ReactNode {
  const { api } = useSession();
  const [{ event, ...given }, change] = useUrlFilter([...FILTERS, 'event']);
  const filter = given as AuditFilter;
  const events = usePages(['events', filter], async (page) => {
    const found = await api.page('/v2/audit-events', { params: { query: { ...filter, ...page } } });
    // Of an event's many residents, the one in the filter is shown.
    for (const { resident_ids } of found.items)
      resident_ids.sort((a, b) => Number(b === filter.resident_id) - Number(a === filter.resident_id));
    return named(api, found, 1);
  });

  async function save(): Promise<void> {
    const query = { ...filter, format: 'csv' as const };
    download((await api.raw.GET('/v2/audit-events/export', { params: { query }, parseAs: 'blob' })).data, 'audit.csv');
  }

  return (
    <Page title="Audit log" actions={<ChainStatus />}>
      <FilterBar filter={filter} change={change} />
      <ActivityChart filter={filter} change={change} />
      <Section title="Events" actions={<ActionButton run={save}>Export as CSV</ActionButton>}>
        <PagedTable
          query={events}
          empty="No event fits the filter."
          isAlarming={({ outcome, alert, fault }) => outcome === 'denied' || alert !== null || fault !== undefined}
          columns={{
            Time: ({ id, time }) => (
              <LinkButton className="unbroken" onClick={() => change({ event: id })}>
                {timeOf(time)}
              </LinkButton>
            ),
            User: ({ user }) => user,
            Client: ({ client }) => client,
            Action: actionOf,
            Residents: residentsIn,
            Outcome: ({ outcome, alert, fault }) => (
              <Group gap={4}>
                <Tag code={outcome} /> <Tag code={alert} /> <Tag code={fault && 'tampered'} />
              </Group>
            ),
            Detail: ({ purpose, detail }) => (purpose ?? detail)?.replace(/^(.{60}).+/s, '$1…'),
          }}
        />
      </Section>
      {event && <EventDetail id={event} onClose={() => change({ event: null })} />}
    </Page>
  );
}

function residentsIn({ residents: [first, ...more] }: NamedEvent): string | undefined {
  return more.length > 0 ? `${first?.name} and ${more.length} more` : first?.name;
}
