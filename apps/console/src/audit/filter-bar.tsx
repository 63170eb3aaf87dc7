import { Group, NativeSelect, Select, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { SmallButton } from '../parts/buttons';
import { Section } from '../parts/page';
import { collect } from '../parts/tables';
import { nameOf, wordsOf } from '../parts/words';
import { ResidentPicker } from '../resident/finding';
import { useSession } from '../session/session';
import { type AuditFilter, type Filtered, FILTERS } from './filter';

type Choices<Name extends keyof AuditFilter> = NonNullable<AuditFilter[Name]>[];

const CHOICES: { action: Choices<'action'>; outcome: Choices<'outcome'>; alert: Choices<'alert'> } = {
  action: [
    ...(['read', 'search', 'export', 'create', 'update', 'delete', 'erase', 'complete', 'batch', 'import'] as const),
    ...(['receive', 'convert', 'validate', 'notify', 'authorize', 'token', 'revoke', 'introspect', 'unknown'] as const),
  ],
  outcome: ['success', 'denied', 'failure', 'error'],
  alert: ['emergency', 'mass_read', 'readmission'],
};
const SPANS = { Hour: 1, Day: 24, Week: 7 * 24, Month: 30 * 24 };

const capital = (text: string): string => text.replace(/^./, (first) => first.toUpperCase());

/** Formats a time for a `datetime-local` field, in the browser's zone. */
function localOf(moment: string | undefined): string {
  const time = new Date(moment ?? NaN);
  return isNaN(time.getTime())
    ? ''
    : new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function FilterBar({ filter, change }: Filtered): ReactNode {
  const spans = Object.entries(SPANS).map(([name, hours]) => (
    <SmallButton
      key={name}
      onClick={() => change({ from: new Date(Date.now() - hours * 3_600_000).toISOString(), to: null })}
    >
      Last {name.toLowerCase()}
    </SmallButton>
  ));
  const clear = (
    <SmallButton onClick={() => change(Object.fromEntries(FILTERS.map((name) => [name, null])))}>Clear all</SmallButton>
  );
  return (
    <Section
      title="Filter"
      actions={
        <Group gap={4}>
          {spans}
          {clear}
        </Group>
      }
    >
      <div className="grid filters">
        <ResidentPicker value={filter.resident_id ?? null} onChange={(resident_id) => change({ resident_id })} />
        <Account kind="user" value={filter.user_id} onChange={(user_id) => change({ user_id })} />
        <Account kind="client" value={filter.client_id} onChange={(client_id) => change({ client_id })} />
        {(['action', 'outcome', 'alert'] as const).map((name) => (
          <NativeSelect
            key={name}
            label={capital(name)}
            data={[{ value: '', label: 'Any' }, ...CHOICES[name].map((value) => ({ value, label: wordsOf(value) }))]}
            value={filter[name] ?? ''}
            onChange={({ target }) => change({ [name]: target.value })}
          />
        ))}
        {(['from', 'to'] as const).map((name) => (
          <TextInput
            key={name + filter[name]}
            label={capital(name)}
            type="datetime-local"
            max="9999-12-31T23:59"
            defaultValue={localOf(filter[name])}
            onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
            onBlur={({ target: { value } }) =>
              value !== localOf(filter[name]) && change({ [name]: value && new Date(value).toISOString() })
            }
          />
        ))}
        <TextInput
          key={filter.request_id}
          label="Request id"
          defaultValue={filter.request_id}
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
          onBlur={({ target: { value } }) =>
            value !== (filter.request_id ?? '') && change({ request_id: value.trim() })
          }
        />
      </div>
    </Section>
  );
}

interface AccountProps {
  kind: 'user' | 'client';
  value: string | undefined;
  onChange: (id: string | null) => void;
}

function Account({ kind, value, onChange }: AccountProps): ReactNode {
  const { api, may } = useSession();
  const { data = [], error } = useQuery({
    queryKey: ['accounts', kind],
    enabled: may(`${kind}:read`),
    staleTime: 300_000,
    async queryFn() {
      const init = { params: { query: { limit: 1000 } } };
      if (kind === 'client')
        return (await collect(api.all('/v2/clients', init))).map(({ id, name }) => ({ value: id, label: name }));
      return (await collect(api.all('/v2/users', init))).map((user) => ({
        value: user.id,
        label: nameOf(user) ? `${nameOf(user)} (${user.username})` : user.username,
      }));
    },
  });
  if (!value && !may(`${kind}:read`)) return null;
  return (
    <Select
      label={capital(kind)}
      placeholder="Any"
      searchable
      clearable
      limit={50}
      onChange={onChange}
      clearButtonProps={{ 'aria-label': `Clear the ${kind}` }}
      // A deleted account is in the log, and in no list.
      data={value && !data.some((one) => one.value === value) ? [...data, value] : data}
      value={value ?? null}
      selectFirstOptionOnChange
      nothingFoundMessage={error?.message ?? 'None was found'}
    />
  );
}
