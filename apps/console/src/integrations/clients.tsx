import { Button, Code, CopyButton, Group, NativeSelect, Text, TextInput } from '@mantine/core';
import type { Schemas } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { SmallButton } from '../parts/buttons';
import { type Fields, FormDialog } from '../parts/forms';
import { Dialog, Facts, Section } from '../parts/page';
import { PagedTable, usePages } from '../parts/tables';
import { Tag, timeOf, wordsOf } from '../parts/words';
import { useSession } from '../session/session';

type Client = Schemas['ClientDto'];

const KINDS: Record<string, Pick<Schemas['CreateClientDto'], 'grant_types' | 'token_endpoint_auth_method'>> = {
  'Back-end service': { grant_types: ['client_credentials'] },
  'Web app with a server': { grant_types: ['authorization_code', 'refresh_token'] },
  'Mobile or browser app': { grant_types: ['authorization_code', 'refresh_token'], token_endpoint_auth_method: 'none' },
};
const OVERLAPS = [
  { value: '86400', label: 'For a day' },
  { value: '3600', label: 'For an hour' },
  { value: '0', label: 'No longer' },
];
const MAX_SCOPES_SHOWN = 6;

export function Clients(): ReactNode {
  const { api, may } = useSession();
  const query = usePages(['clients'], (page) => api.page('/v2/clients', { params: { query: page } }));
  const [task, setTask] = useState<'enrol' | Client>();
  const [issued, setIssued] = useState<Client>();
  const onClose = (): void => setTask(undefined);
  const onDone = (client: Client): void => {
    setIssued(client);
    void query.refetch();
  };
  const enrol = may('client:write') && (
    <Button size="xs" onClick={() => setTask('enrol')}>
      Enrol a client
    </Button>
  );
  return (
    <Section title="Clients" actions={enrol}>
      <PagedTable
        query={query}
        empty="There is no client."
        columns={{
          Name: ({ name, active }) => (
            <>
              {name} <Tag code={active ? null : 'disabled'} />
            </>
          ),
          Id: ({ id }) => <Code>{id}</Code>,
          Grants: ({ grant_types }) => grant_types.map(wordsOf).join(', '),
          Scope: ({ scope }) =>
            scope.split(' ').length > MAX_SCOPES_SHOWN ? (
              <details>
                <summary>{scope.split(' ').length} scopes</summary>
                {scope}
              </details>
            ) : (
              scope
            ),
          Secret: (client) =>
            client._links.rotate_secret && (
              <Group gap="xs">
                <SmallButton aria-label={`Rotate the secret of ${client.name}`} onClick={() => setTask(client)}>
                  Rotate
                </SmallButton>
                {client.former_secret_expires_at &&
                  `The old one works until ${timeOf(client.former_secret_expires_at)}`}
              </Group>
            ),
        }}
      />
      {task === 'enrol' ? (
        <EnrolDialog onClose={onClose} onDone={onDone} />
      ) : (
        task && <RotateDialog client={task} onClose={onClose} onDone={onDone} />
      )}
      {issued && !task && <Credentials client={issued} onClose={() => setIssued(undefined)} />}
    </Section>
  );
}

interface DialogProps {
  onClose: () => void;
  onDone: (client: Client) => void;
}

function EnrolDialog({ onClose, onDone }: DialogProps): ReactNode {
  const { api } = useSession();
  const [kind, setKind] = useState('Back-end service');
  async function enrol(field: Fields): Promise<void> {
    const given = { name: field('name') ?? '', scope: field('scope') ?? '' };
    const redirect_uris = field('redirects')?.split(/\s+/);
    onDone(await api.post('/v2/client', { body: { grant_types: [], ...KINDS[kind], ...given, redirect_uris } }));
  }
  return (
    <FormDialog title="Enrol a client" submit="Enrol" onSubmit={enrol} onClose={onClose}>
      <TextInput name="name" label="Name" required data-autofocus />
      <NativeSelect
        label="Kind"
        data={Object.keys(KINDS)}
        value={kind}
        onChange={({ target }) => setKind(target.value)}
      />
      <TextInput
        name="scope"
        label="Scopes"
        description="The most that it may ask for, with spaces between"
        placeholder="resident:read system/Observation.rs"
        required
      />
      {KINDS[kind]?.grant_types.includes('authorization_code') && (
        <TextInput name="redirects" label="Redirect URIs" description="With spaces between" required />
      )}
    </FormDialog>
  );
}

function RotateDialog({ client: { id, name }, onClose, onDone }: DialogProps & { client: Client }): ReactNode {
  const { api } = useSession();
  async function rotate(field: Fields): Promise<void> {
    const body = { overlap_seconds: Number(field('overlap')) };
    onDone(await api.post('/v2/client/{id}/secret', { params: { path: { id } }, body }));
  }
  return (
    <FormDialog title={`Rotate the secret of ${name}`} submit="Rotate" onSubmit={rotate} onClose={onClose}>
      <NativeSelect name="overlap" label="The old secret works" data={OVERLAPS} data-autofocus />
    </FormDialog>
  );
}

function Credentials({ client, onClose }: { client: Client; onClose: () => void }): ReactNode {
  const { name, client_id, client_secret } = client;
  return (
    <Dialog title={`Credentials of ${name}`} onClose={onClose}>
      <Facts facts={{ 'Client id': <Code>{client_id}</Code>, Secret: client_secret && <Code>{client_secret}</Code> }} />
      {client_secret && (
        <Group mt="md" justify="space-between">
          <Text size="sm">Keep the secret now. It is not shown again.</Text>
          <CopyButton value={client_secret}>
            {({ copied, copy }) => (
              <Button onClick={copy} data-autofocus>
                {copied ? 'Copied' : 'Copy the secret'}
              </Button>
            )}
          </CopyButton>
        </Group>
      )}
    </Dialog>
  );
}
