import { Select, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { RaiClient, Schemas } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { nameOf } from '../parts/words';
import { useSession } from '../session/session';

export type Resident = Schemas['ResidentDto'];

export const MAX_FOUND = 20;
const ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const describe = (resident: Resident): string =>
  (nameOf(resident) || 'No name') + (resident.birth_date ? `, born ${resident.birth_date}` : '');

export function useResident(id: string | null | undefined): UseQueryResult<Resident> {
  const { api, may } = useSession();
  return useQuery({
    queryKey: ['resident', id],
    queryFn: () => api.get('/v2/resident/{id}', { params: { path: { id: id ?? '' } } }),
    enabled: Boolean(id) && may('resident:read'),
    staleTime: 60_000,
  });
}

/** The search waits for two characters, as every resident that it shows is logged as accessed. */
export function useResidentSearch(typed: string): UseQueryResult<Resident[]> {
  const { api } = useSession();
  const [text] = useDebouncedValue(typed.trim(), 300);
  return useQuery({ queryKey: ['residents', text], queryFn: () => search(api, text), enabled: text.length > 1 });
}

async function search(api: RaiClient, text: string): Promise<Resident[]> {
  if (ID.test(text)) return [await api.get('/v2/resident/{id}', { params: { path: { id: text } } })];
  const found = await Promise.all(
    criteriaFor(text).map((body) =>
      api.post('/v2/resident/_search', { body, params: { query: { limit: MAX_FOUND } } }),
    ),
  );
  return [...new Map(found.flat().map((one) => [one.id, one])).values()].slice(0, MAX_FOUND);
}

function criteriaFor(text: string): Schemas['ResidentCriteria'][] {
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return [{ birth_date: text }];
  const [first, ...more] = text.split(/[\s,]+/).filter(Boolean);
  if (more.length === 0) {
    const numbers = /\d/.test(text) ? [{ nni: text.toUpperCase() }, { nni: text }] : [];
    return [...numbers, { lastname: first }, { firstname: first }];
  }
  const rest = more.join(' ');
  return [
    { firstname: first, lastname: rest },
    { firstname: first, lastname: more.at(-1) },
    { lastname: first, firstname: rest },
    { lastname: text },
  ];
}

interface PickerProps {
  value: string | null;
  onChange: (id: string | null) => void;
}

export function ResidentPicker({ value, onChange }: PickerProps): ReactNode {
  const { may } = useSession();
  const [typed, setTyped] = useState('');
  const chosen = useResident(value).data;
  const label = chosen ? describe(chosen) : value;
  const found = useResidentSearch(typed === label || typed === value ? '' : typed);
  if (!may('resident:read'))
    return (
      <TextInput
        label="Resident id"
        key={value}
        defaultValue={value ?? ''}
        onChange={({ target }) =>
          (target.value === '' || ID.test(target.value.trim())) && onChange(target.value.trim() || null)
        }
      />
    );

  const options = new Map((found.data ?? []).map((one) => [one.id, describe(one)]));
  if (value && label && !found.data) options.set(value, label);
  return (
    <Select
      value={value}
      onChange={onChange}
      label="Resident"
      placeholder="Name, birth date or national id"
      searchable
      clearable
      selectFirstOptionOnChange
      clearButtonProps={{ 'aria-label': 'Clear the resident' }}
      data={[...options].map(([id, text]) => ({ value: id, label: text }))}
      filter={({ options: all }) => all}
      onSearchChange={setTyped}
      nothingFoundMessage={found.error?.message ?? (found.data ? 'Nobody was found' : 'Type to search')}
      comboboxProps={{ width: 'max-content', position: 'bottom-start' }}
    />
  );
}
