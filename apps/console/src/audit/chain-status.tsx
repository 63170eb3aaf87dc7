import { Group, Stack, Text, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { RaiError, type Schemas } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { SmallButton } from '../parts/buttons';
import { ActionButton, FormDialog } from '../parts/forms';
import { Dialog, Facts, To } from '../parts/page';
import { Loaded } from '../parts/states';
import { Tag, timeOf } from '../parts/words';
import { useSession } from '../session/session';

type Chain = Schemas['ChainDto'];

/** Each request is an audit event, so polling is frequent only while a verdict is awaited. */
const POLL_MILLISECONDS = { awaiting: 2000, otherwise: 60_000 };

/** "Intact" is said only of a log that has been verified from end to end. */
function statusOf({ status, verified_at, unverifiable_to }: Chain): string {
  if (status !== 'intact') return status;
  return verified_at === null ? 'checking' : unverifiable_to === null ? 'intact' : 'partly_verified';
}

export function ChainStatus(): ReactNode {
  const { api, may } = useSession();
  const [dialog, setDialog] = useState<'chain' | Chain['findings']>();
  const query = useQuery({
    queryKey: ['chain'],
    queryFn: () => api.get('/v2/audit-chain'),
    refetchInterval: ({ state: { data } }) =>
      data && POLL_MILLISECONDS[data.is_verifying || !data.verified_at ? 'awaiting' : 'otherwise'],
  });
  // Only users without an organization limit may see the chain.
  if (query.error instanceof RaiError && query.error.status === 403) return null;
  const open = query.data?.findings.filter(({ acknowledged_at }) => !acknowledged_at) ?? [];
  return (
    <Group gap="xs">
      {query.data?.verified_at && <Text size="xs">Checked {timeOf(query.data.verified_at)}</Text>}
      <SmallButton
        onClick={() => setDialog('chain')}
        rightSection={<Tag code={query.error ? 'error' : query.data ? statusOf(query.data) : 'checking'} />}
      >
        Chain
      </SmallButton>
      {dialog === 'chain' && (
        <Dialog title="The chain of seals" onClose={() => setDialog(undefined)}>
          <Loaded query={query}>{(chain) => <ChainFacts chain={chain} onLeave={() => setDialog(undefined)} />}</Loaded>
          <Group mt="md" align="start">
            <ActionButton run={() => api.raw.POST('/v2/audit-chain/verify')} changes="chain">
              Check the whole log now
            </ActionButton>
            {open.length > 0 && may('audit:write') && (
              <SmallButton onClick={() => setDialog(open)}>Acknowledge…</SmallButton>
            )}
          </Group>
        </Dialog>
      )}
      {Array.isArray(dialog) && (
        <FormDialog
          title={`Acknowledge ${dialog.length === 1 ? 'the fault' : `${dialog.length} faults`}`}
          submit="Acknowledge"
          onClose={() => setDialog(undefined)}
          onSubmit={async (field) => {
            const body = { reason: field('reason') ?? '', fault_ids: dialog.map(({ id }) => id) };
            await api.post('/v2/audit-chain/acknowledge', { body });
            await query.refetch();
          }}
        >
          <Text size="sm">The log will record that you have seen this. The events stay marked.</Text>
          <TextInput name="reason" label="What was found out, or done" required maxLength={200} data-autofocus />
        </FormDialog>
      )}
    </Group>
  );
}

function ChainFacts({ chain, onLeave }: { chain: Chain; onLeave: () => void }): ReactNode {
  const { verified_at, verified_events, verified_to, unverifiable_to, findings } = chain;
  const covered = `${timeOf(verified_at)}: ${verified_events} events, up to seal ${verified_to ?? 0}`;
  return (
    <Facts
      facts={{
        Status: <Tag code={statusOf(chain)} />,
        Faults: findings.length > 0 ? <Findings findings={findings} onLeave={onLeave} /> : chain.faults.join(' '),
        'Last full check': verified_at ? covered : 'None has ended yet',
        'Under way': chain.is_verifying && 'A full check',
        'Not verifiable': unverifiable_to !== null && `Up to seal ${unverifiable_to}, as a key was lost`,
        'Newest seal': chain.position !== null && `${chain.position}, of ${timeOf(chain.sealed_at)}`,
        'Events not yet sealed': chain.unsealed_events,
        'Archived up to': chain.archived_to,
        Checkpoint: chain.checkpoint,
      }}
    />
  );
}

function Findings({ findings, onLeave }: { findings: Chain['findings']; onLeave: () => void }): ReactNode {
  return (
    <Stack gap="xs">
      {findings.map(({ id, text, event_id, found_at, acknowledged_at, reason }) => (
        <div key={id}>
          {event_id ? (
            <To href={`/audit?${new URLSearchParams({ event: event_id })}`} onClick={onLeave}>
              {text}
            </To>
          ) : (
            text
          )}
          <Text size="xs">
            Found {timeOf(found_at)}. {acknowledged_at && `Acknowledged ${timeOf(acknowledged_at)}: ${reason}`}
          </Text>
        </div>
      ))}
    </Stack>
  );
}
