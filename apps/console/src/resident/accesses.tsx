import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { Section, To } from '../parts/page';
import { PagedTable, usePages } from '../parts/tables';
import { actionOf, nameOf, Tag, timeOf } from '../parts/words';
import { useSession } from '../session/session';

export function Accesses({ id }: { id: string }): ReactNode {
  const { api, may } = useSession();
  const identities = may('user:read') ? 'true' : 'false';
  const query = usePages(['accesses', id], ({ cursor }) =>
    api.page('/v2/resident/{id}/access-report', { params: { path: { id }, query: { cursor, limit: 20, identities } } }),
  );
  return (
    <Section title="Who has accessed them" actions={<To href={`/audit?resident_id=${id}`}>Open in the audit log</To>}>
      <PagedTable
        query={query}
        empty="Nobody has."
        isAlarming={({ alert }) => alert !== null}
        columns={{
          Time: ({ time }) => timeOf(time),
          Who: ({ by, user }) =>
            user ? nameOf(user) || user.username : by === 'staff' ? 'A member of staff' : 'A system',
          Through: ({ system }) => system,
          What: (access) => (
            <Group gap="xs">
              {actionOf(access)} <Tag code={access.alert} />
            </Group>
          ),
          Purpose: ({ purpose }) => purpose,
        }}
      />
    </Section>
  );
}
