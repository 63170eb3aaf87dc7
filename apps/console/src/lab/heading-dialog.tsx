import { Button, Checkbox, NativeSelect, TextInput } from '@mantine/core';
import { RaiError } from 'rai-api/client';
import { type ReactNode, useState } from 'react';
import { type Fields, FormDialog } from '../parts/forms';
import { describe, ResidentPicker, useResident } from '../resident/finding';
import { useSession } from '../session/session';
import { type Report, useEdit } from './review';

const FIELDS = [
  ['collection_date', 'Collected', 'date'],
  ['collection_time', 'Time of collection', 'time'],
  ['report_date', 'Reported', 'date'],
  ['laboratory_name', 'Laboratory', 'text'],
  ['report_id', 'Report number', 'text'],
] as const;

export function HeadingDialog({ report, onClose }: { report: Report; onClose: () => void }): ReactNode {
  const { api } = useSession();
  const edit = useEdit(report);
  const [resident_id, choose] = useState(report.resident_id);
  const [questioned, setQuestioned] = useState<string | null>();
  const shown = { ...report, laboratory_name: report.laboratory.name };

  async function save(field: Fields): Promise<void> {
    const names = [...FIELDS.map(([name]) => name), 'report_status' as const].filter(
      (name) => field(name) !== shown[name],
    );
    const confirm_different = field('confirm_different') !== null;
    const body = { resident_id, confirm_different, ...Object.fromEntries(names.map((name) => [name, field(name)])) };
    try {
      await edit((params) => api.put('/v2/lab-report/{id}', { params, body }));
    } catch (error) {
      if (!(error instanceof RaiError && error.detail.includes('confirm_different'))) throw error;
      setQuestioned(resident_id);
      throw new Error(error.detail.replace('give confirm_different', 'tick the box and save again'), { cause: error });
    }
  }
  return (
    <FormDialog title="Resident and dates" submit="Save" onSubmit={save} onClose={onClose} isAside>
      {!resident_id && report.candidates.map((id) => <Candidate key={id} id={id} onChoose={() => choose(id)} />)}
      <ResidentPicker value={resident_id} onChange={choose} />
      {questioned === resident_id && (
        <Checkbox name="confirm_different" label="The report is this resident's, although it names someone else" />
      )}
      {FIELDS.map(([name, label, type]) => (
        <TextInput key={name} name={name} label={label} type={type} defaultValue={shown[name] ?? ''} />
      ))}
      <NativeSelect
        name="report_status"
        label="Status"
        data={[{ value: '', label: 'Not stated' }, 'final', 'preliminary', 'corrected']}
        defaultValue={report.report_status ?? ''}
      />
    </FormDialog>
  );
}

function Candidate({ id, onChoose }: { id: string; onChoose: () => void }): ReactNode {
  const { data } = useResident(id);
  return (
    data && (
      <Button variant="default" justify="start" onClick={onChoose}>
        Choose {[describe(data), data.nni, ...data.identifiers.map(({ value }) => value)].filter(Boolean).join(', ')}
      </Button>
    )
  );
}
