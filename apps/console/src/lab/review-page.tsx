import { Alert, Button, Kbd, List, Stack, Text } from '@mantine/core';
import { useHotkeys } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { Facts, Page, Section, To } from '../parts/page';
import { Loaded, Loading } from '../parts/states';
import { Tag } from '../parts/words';
import { describe, useResident } from '../resident/finding';
import { useSession } from '../session/session';
import { ApproveDialog, RejectDialog } from './decision-dialogs';
import { HeadingDialog } from './heading-dialog';
import { Original } from './original';
import { type Report, useReport } from './review';
import { DropDialog, RowDialog } from './row-dialogs';
import { RowTable } from './row-table';

type Task = 'correct' | 'add' | 'drop' | 'heading' | 'approve' | 'reject';

export default function ReviewPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useReport(id);
  if (query.data && query.data.status !== 'processing') return <Review report={query.data} />;
  return (
    <Page title="Lab report">
      <Loaded query={query}>{() => <Loading />}</Loaded>
    </Page>
  );
}

function Review({ report }: { report: Report }): ReactNode {
  const { api, may } = useSession();
  const [, navigate] = useLocation();
  const { id, results, status, _links } = report;
  const firstDoubtful = results.findIndex(({ doubts }) => doubts.length > 0);
  const [place, setPlace] = useState(Math.max(0, firstDoubtful));
  const [task, setTask] = useState<Task>();
  const at = Math.min(place, results.length - 1);
  const row = results[at];
  const isOpen = _links.correct !== undefined;
  const mayReject = _links.reject !== undefined || (status === 'approved' && may('lab-report:review'));

  const move = (by: number) => (): void => setPlace(Math.max(0, Math.min(results.length - 1, at + by)));
  const begin =
    (next: Task, isAllowed = isOpen) =>
    (): void =>
      setTask(isAllowed ? next : undefined);
  const keys = {
    ArrowDown: move(1),
    j: move(1),
    ArrowUp: move(-1),
    k: move(-1),
    e: begin('correct', isOpen && Boolean(row)),
    d: begin('drop', isOpen && Boolean(row)),
    n: begin('add'),
    r: begin('heading'),
    a: begin('approve'),
    x: begin('reject', mayReject),
  };
  useHotkeys(task ? [] : Object.entries(keys));

  async function goOn(): Promise<void> {
    const query = { status: 'review_required', limit: 1 } as const;
    const [next] = await api.get('/v2/lab-reports', { params: { query } }).catch(() => []);
    navigate(next ? `/lab/${next.id}` : '/lab');
  }
  const button = (text: string, key: keyof typeof keys, variant = 'default'): ReactNode => (
    <Button
      size="xs"
      variant={variant}
      onClick={keys[key]}
      aria-keyshortcuts={key}
      rightSection={
        <Kbd aria-hidden size="xs">
          {key.toUpperCase()}
        </Kbd>
      }
    >
      {text}
    </Button>
  );
  const dialog = { report, onClose: () => setTask(undefined) };
  return (
    <Page
      title="Lab report"
      actions={
        <>
          <Tag code={status} />
          {mayReject && button(status === 'approved' ? 'Withdraw' : 'Reject', 'x')}
          {isOpen && button('Approve', 'a', 'filled')}
        </>
      }
    >
      <div className="halves">
        <Original key={id} report={report} row={row} />
        <Stack miw={0}>
          <Reasons {...report} />
          <Section title="Resident and dates" actions={isOpen && button('Change', 'r')}>
            <Heading {...report} />
          </Section>
          <Section
            title="Results"
            actions={
              isOpen && (
                <>
                  {row && button('Correct', 'e')}
                  {row && button('Drop', 'd')}
                  {button('Add', 'n')}
                </>
              )
            }
          >
            <RowTable rows={results} chosen={at} onChoose={setPlace} />
            <Text size="xs" c="dimmed" mt="xs">
              The up and down arrows choose a result, and show it on the page.
            </Text>
          </Section>
        </Stack>
      </div>
      {task === 'correct' && <RowDialog {...dialog} row={row} />}
      {task === 'add' && <RowDialog {...dialog} />}
      {task === 'drop' && row && <DropDialog {...dialog} row={row} />}
      {task === 'heading' && <HeadingDialog {...dialog} />}
      {task === 'approve' && <ApproveDialog {...dialog} onDone={goOn} />}
      {task === 'reject' && <RejectDialog {...dialog} onDone={goOn} />}
    </Page>
  );
}

/** Shows the reasons that concern the whole report. A single result's reasons are shown beside it. */
function Reasons({ status, reasons, results, note, duplicate_of }: Report): ReactNode {
  const general = reasons.filter((reason) => !results.some(({ test_name }) => reason.startsWith(`${test_name}: `)));
  const lines = note ? [note] : status === 'approved' ? [] : general;
  const [, earlier] = /^lab-report\/(.+)/.exec(duplicate_of ?? '') ?? [];
  return (
    lines.length > 0 && (
      <Alert color="yellow" role="note" p="sm">
        <Text fw={600} size="sm">
          {note ? 'Note' : 'Why it needed a person'}
        </Text>
        <List size="sm">
          {lines.map((line) => (
            <List.Item key={line}>{line}</List.Item>
          ))}
        </List>
        {earlier && <To href={`/lab/${earlier}`}>Open the earlier report</To>}
      </Alert>
    )
  );
}

function Heading({ resident_id, patient, laboratory, ...report }: Report): ReactNode {
  const { report_id, collection_date, collection_time, report_date, report_status } = report;
  const resident = useResident(resident_id).data;
  const born = patient.birth_date ?? patient.possible_birth_dates.join(' or ');
  return (
    <Facts
      facts={{
        'On the report':
          [patient.name, born && `born ${born}`, ...patient.identifiers].filter(Boolean).join(', ') ||
          'Nobody was found',
        Resident: resident_id ? (
          <To href={`/residents/${resident_id}`}>{resident ? describe(resident) : resident_id}</To>
        ) : (
          <span className="doubt">Not chosen</span>
        ),
        Collected: collection_date ? (
          `${collection_date} ${collection_time ?? ''}`
        ) : (
          <span className="doubt">Not known</span>
        ),
        Reported: [report_date, report_status].filter(Boolean).join(', '),
        Laboratory: [laboratory.name, report_id].filter(Boolean).join(', '),
      }}
    />
  );
}
