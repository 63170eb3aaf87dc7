import { Code, Group, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { SmallButton } from '../parts/buttons';
import { ActionButton } from '../parts/forms';
import { Dialog, Section } from '../parts/page';
import { Loaded } from '../parts/states';
import { PagedTable, usePages } from '../parts/tables';
import { timeOf } from '../parts/words';
import { useSession } from '../session/session';

const OUTCOMES = {
  accepted: 'was accepted',
  skipped: 'is about no resident, and was not stored',
  failed: 'failed again',
};

export function Hl7Messages(): ReactNode {
  const { api, may } = useSession();
  const query = usePages(['hl7'], (page) =>
    api.page('/v2/hl7-messages', { params: { query: { ...page, status: 'failed' } } }),
  );
  const [shown, show] = useState<string>();
  const [outcome, setOutcome] = useState('');

  async function replay(id: string): Promise<void> {
    const { control_id, status } = await api.post('/v2/hl7-message/{id}/replay', { params: { path: { id } } });
    setOutcome(`Message ${control_id} ${OUTCOMES[status]}.`);
  }
  return (
    <Section
      title="Failed HL7 messages"
      actions={
        <Text role="status" size="sm">
          {outcome}
        </Text>
      }
    >
      <PagedTable
        query={query}
        empty="No message has failed."
        columns={{
          Received: ({ received_at }) => timeOf(received_at),
          Type: ({ type }) => type,
          'Control id': ({ control_id }) => control_id,
          Reason: ({ reason }) => reason,
          Attempts: ({ attempts }) => attempts,
          Action: ({ id }) => (
            <Group gap="xs" wrap="nowrap">
              <SmallButton onClick={() => show(id)}>Show</SmallButton>
              {may('hl7-message:write') && (
                <ActionButton changes="hl7" run={() => replay(id)}>
                  Replay
                </ActionButton>
              )}
            </Group>
          ),
        }}
      />
      {shown && <Content id={shown} onClose={() => show(undefined)} />}
    </Section>
  );
}

function Content({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['hl7-message', id],
    queryFn: () => api.get('/v2/hl7-message/{id}', { params: { path: { id } } }),
  });
  return (
    <Dialog title="HL7 message" onClose={onClose}>
      <Loaded query={query}>
        {({ content = '' }) => (
          <Code block tabIndex={0}>
            {content.replace(/\r\n?/g, '\n')}
          </Code>
        )}
      </Loaded>
    </Dialog>
  );
}
