import { Progress, Text } from '@mantine/core';
import type { Schemas } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { SmallButton } from '../parts/buttons';
import { FormDialog } from '../parts/forms';
import { Section } from '../parts/page';
import { PagedTable, usePages } from '../parts/tables';
import { Tag, timeOf, wordsOf } from '../parts/words';
import { useSession } from '../session/session';

type Job = Schemas['JobDto'];

const isBusy = ({ status }: Job): boolean => status === 'queued' || status === 'running';

export function Jobs(): ReactNode {
  const { api } = useSession();
  const query = usePages(['jobs'], (page) => api.page('/v2/jobs', { params: { query: page } }), isBusy);
  const [cancelling, setCancelling] = useState<Job>();
  async function cancel(id: string): Promise<void> {
    await api.delete('/v2/job/{id}', { params: { path: { id } } });
    await query.refetch();
  }
  return (
    <Section title="Jobs">
      <PagedTable
        query={query}
        empty="No job has run in the last 30 days."
        isAlarming={({ status }) => status === 'failed'}
        columns={{
          Started: ({ created_at }) => timeOf(created_at),
          Kind: ({ kind }) => kind,
          Status: ({ status }) => <Tag code={status} />,
          Progress: (job) => <JobProgress {...job} />,
          Action: (job) =>
            isBusy(job) && job._links.cancel && <SmallButton onClick={() => setCancelling(job)}>Cancel</SmallButton>,
        }}
      />
      {cancelling && (
        <FormDialog
          title={`Stop the ${cancelling.kind}`}
          submit="Stop it"
          isDestructive
          onSubmit={() => cancel(cancelling.id)}
          onClose={() => setCancelling(undefined)}
        >
          <Text>What it has stored so far stays.</Text>
        </FormDialog>
      )}
    </Section>
  );
}

function JobProgress({ progress, status, error }: Job): ReactNode {
  const { processed = 0, total = progress.files } = progress;
  return (
    <>
      {status === 'running' && total ? (
        <Progress aria-label="Progress" value={(100 * processed) / total} animated />
      ) : null}
      {Object.entries(progress)
        .map(([name, count]) => `${count.toLocaleString()} ${wordsOf(name)}`)
        .join(', ')}
      {error && <Text size="sm">{error}</Text>}
    </>
  );
}
