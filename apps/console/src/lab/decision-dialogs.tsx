import { NativeSelect, Text, TextInput } from '@mantine/core';
import type { Schemas } from 'rai-api/client';
import type { ReactNode } from 'react';
import { type Fields, FormDialog } from '../parts/forms';
import { describe, useResident } from '../resident/finding';
import { useSession } from '../session/session';
import { type Report, useEdit } from './review';

interface Props {
  report: Report;
  onClose: () => void;
  onDone: () => Promise<void>;
}

const ON_DUPLICATE = [
  { value: '', label: 'Stop, and tell me' },
  { value: 'replace', label: 'Replace the earlier results of these tests' },
  { value: 'keep_both', label: 'Keep both' },
];

export function ApproveDialog({ report, onClose, onDone }: Props): ReactNode {
  const { api } = useSession();
  const edit = useEdit(report);
  const resident = useResident(report.resident_id).data;
  const doubtful = report.results.filter(({ doubts }) => doubts.length > 0).map(({ test_name }) => test_name);

  async function approve(field: Fields): Promise<void> {
    if (!report.resident_id) throw new Error('Choose the resident first.');
    const body = { on_duplicate: field('on_duplicate') ?? undefined } as Schemas['ApproveReportDto'];
    await edit((params) => api.post('/v2/lab-report/{id}/approve', { params, body }));
    await onDone();
  }
  return (
    <FormDialog title="Approve the report" submit="Approve" onSubmit={approve} onClose={onClose} isAside>
      <Text>
        {report.results.length} {report.results.length === 1 ? 'result goes' : 'results go'} into the record of{' '}
        <strong>{resident ? describe(resident) : (report.resident_id ?? 'a resident who has not been chosen')}</strong>.
      </Text>
      {doubtful.length > 0 && (
        <Text className="doubt">These still have doubts, and will be stored as they stand: {doubtful.join(', ')}.</Text>
      )}
      <NativeSelect name="on_duplicate" label="If it repeats or corrects stored results" data={ON_DUPLICATE} />
    </FormDialog>
  );
}

export function RejectDialog({ report, onClose, onDone }: Props): ReactNode {
  const { api } = useSession();
  const edit = useEdit(report);
  const isStored = report.status === 'approved';

  async function reject(field: Fields): Promise<void> {
    const body = { reason: field('reason') ?? undefined };
    await edit((params) => api.post('/v2/lab-report/{id}/reject', { params, body }));
    if (!isStored) await onDone();
  }
  const verb = isStored ? 'Withdraw' : 'Reject';
  return (
    <FormDialog title={`${verb} the report`} submit={verb} isDestructive onSubmit={reject} onClose={onClose} isAside>
      {isStored && <Text>Its results will be marked as entered in error, and any that it replaced will return.</Text>}
      <TextInput name="reason" label="Reason" required={isStored} maxLength={500} data-autofocus />
    </FormDialog>
  );
}
