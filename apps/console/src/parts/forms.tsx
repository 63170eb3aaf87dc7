import { Button, Group, Stack } from '@mantine/core';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { SmallButton } from './buttons';
import { Dialog } from './page';
import { Failure } from './states';

/** A field's text, or null if it is empty. */
export type Fields = (name: string) => string | null;

interface FormProps {
  title: string;
  submit: string;
  isDestructive?: boolean;
  isAside?: boolean;
  onSubmit: (field: Fields) => Promise<unknown>;
  onClose: () => void;
  children?: ReactNode;
}

/** The dialog stays open, with what was typed, if the server refuses. */
export function FormDialog({ submit, isDestructive, onSubmit, children, ...dialog }: FormProps): ReactNode {
  const { onClose } = dialog;
  const { mutate, error, isPending } = useMutation({
    mutationFn: (data: FormData) => onSubmit((name) => (data.getAll(name) as string[]).join(' ').trim() || null),
    onSuccess: onClose,
  });
  return (
    <Dialog {...dialog}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (!isPending) mutate(new FormData(event.currentTarget));
        }}
      >
        <Stack gap="sm">
          {children}
          <Failure error={error} />
          <Group justify="end">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" color={isDestructive ? 'red' : undefined} data-autofocus>
              {isPending ? 'Working…' : submit}
            </Button>
          </Group>
        </Stack>
      </form>
    </Dialog>
  );
}

interface ActionProps {
  run: () => Promise<unknown>;
  /** The first key of the queries to refetch afterwards. */
  changes?: string;
  children: ReactNode;
}

export function ActionButton({ run, changes, children }: ActionProps): ReactNode {
  const queries = useQueryClient();
  const { mutate, error, isPending } = useMutation({
    mutationFn: run,
    onSettled: () => changes && queries.invalidateQueries({ queryKey: [changes] }),
  });
  return (
    <div>
      <SmallButton aria-busy={isPending} onClick={() => isPending || mutate()}>
        {isPending ? 'Working…' : children}
      </SmallButton>
      <Failure error={error} />
    </div>
  );
}

export function download(blob: Blob | undefined, name: string): void {
  const href = URL.createObjectURL(blob ?? new Blob());
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
