import { Autocomplete, Checkbox, NativeSelect, Text, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import type { Schemas } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { type Fields, FormDialog } from '../parts/forms';
import { useSession } from '../session/session';
import { type Report, type Row, useEdit } from './review';
import { doubtsOf } from './row-table';

interface Props {
  report: Report;
  onClose: () => void;
}

const LABELS = { test_name: 'Test', value: 'Value', unit: 'Unit', reference_range: 'Range' };

/** Adds a row, or corrects one. */
export function RowDialog({ report, row, onClose }: Props & { row?: Row }): ReactNode {
  const { api } = useSession();
  const edit = useEdit(report);
  const shown = {
    test_name: row?.test_name,
    value: row?.value_text,
    unit: row?.unit,
    reference_range: row?.reference_range,
    flag: row?.flag,
    loinc_code: row?.loinc.code,
  };

  function save(field: Fields): Promise<void> {
    const typed = (name: string): string | null =>
      name === 'loinc_code' ? (field(name)?.split(' ')[0] ?? null) : field(name);
    // A field that is sent counts as checked. A code is sent only if it was changed, as that teaches the server.
    // A flag that was left alone follows a changed value.
    const isSent = ([name, before]: [string, unknown]): boolean =>
      (typed(name) ?? '') !== (before ?? '') ||
      (doubtsOf(row, name).length > 0 && (name !== 'flag' || typed('value') === shown.value)) ||
      (name === 'loinc_code' && field('confirm') !== null);
    const body = Object.fromEntries(
      Object.entries(shown)
        .filter(isSent)
        .map(([name]) => [name, typed(name)]),
    );
    return edit((params) =>
      row
        ? api.put('/v2/lab-report/{id}/result/{row}', {
            params: { ...params, path: { ...params.path, row: row.id } },
            body,
          })
        : api.post('/v2/lab-report/{id}/result', { params, body: body as Schemas['AddRowDto'] }),
    );
  }
  return (
    <FormDialog
      title={row ? `Correct ${row.test_name}` : 'Add a result'}
      submit="Save"
      onSubmit={save}
      onClose={onClose}
      isAside
    >
      {(['test_name', 'value', 'unit', 'reference_range'] as const).map((name) => (
        <TextInput
          name={name}
          label={LABELS[name]}
          autoComplete="off"
          key={name}
          required={name === 'test_name' || name === 'value'}
          defaultValue={shown[name] ?? ''}
          description={doubtsOf(row, name).join('. ')}
          data-autofocus={name === (row ? 'value' : 'test_name') || undefined}
          onFocus={({ target }) => target.select()}
        />
      ))}
      <NativeSelect
        name="flag"
        label="Flag"
        data={[{ value: '', label: 'None' }, 'H', 'HH', 'L', 'LL', 'A', 'AA', 'N']}
        defaultValue={shown.flag ?? ''}
        description={doubtsOf(row, 'flag').join('. ')}
      />
      <CodeField row={row} />
      {row?.loinc.code && doubtsOf(row, 'loinc').length > 0 && (
        <Checkbox name="confirm" label="The code is right. Remember it for this laboratory." />
      )}
    </FormDialog>
  );
}

function CodeField({ row }: { row: Row | undefined }): ReactNode {
  const { api } = useSession();
  const [typed, setTyped] = useState(row?.loinc.code ? `${row.loinc.code} ${row.loinc.display ?? ''}` : '');
  const [text] = useDebouncedValue(typed.trim(), 200);
  const { data = [] } = useQuery({
    queryKey: ['lab-tests', text],
    queryFn: () => api.get('/v2/lab-tests', { params: { query: { text } } }),
    enabled: text.length > 1 && !/^\d+-\d /.test(text),
  });
  return (
    <Autocomplete
      name="loinc_code"
      label="LOINC code"
      placeholder="Search by name or code"
      value={typed}
      onChange={setTyped}
      description={[...doubtsOf(row, 'loinc'), 'If you leave it, it follows the name and unit'].join('. ')}
      data={data.map(({ code, display }) => `${code} ${display}`)}
      filter={({ options }) => options}
    />
  );
}

export function DropDialog({ report, row, onClose }: Props & { row: Row }): ReactNode {
  const { api } = useSession();
  const edit = useEdit(report);
  const drop = (): Promise<void> =>
    edit((params) =>
      api.delete('/v2/lab-report/{id}/result/{row}', { params: { ...params, path: { ...params.path, row: row.id } } }),
    );
  return (
    <FormDialog title="Drop a result" submit="Drop" isDestructive onSubmit={drop} onClose={onClose} isAside>
      <Text>
        {row.test_name} {row.value_text} {row.unit} will not be stored.
      </Text>
    </FormDialog>
  );
}
