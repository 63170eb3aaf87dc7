import { Alert, Group, Loader, Text } from '@mantine/core';
import { RaiError } from 'rai-api/client';
import type { ReactNode } from 'react';
import { SmallButton } from './buttons';

export function Loading(): ReactNode {
  return (
    <Group role="status" gap="xs" py="md">
      <Loader size="xs" /> Loading…
    </Group>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" py="xs" role="status">
      {children}
    </Text>
  );
}

export function Failure({ error, retry }: { error: Error | null | undefined; retry?: () => unknown }): ReactNode {
  if (!error) return null;
  const isRefusal = error instanceof RaiError;
  return (
    <Alert color="red" my="xs">
      {isRefusal ? error.detail : error.message === 'Failed to fetch' ? 'The server cannot be reached.' : error.message}
      {isRefusal && error.status >= 500 && ` Request id: ${error.requestId}`}
      {retry && (
        <SmallButton ml="md" onClick={() => void retry()}>
          Try again
        </SmallButton>
      )}
    </Alert>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch: () => unknown };
  children: (data: Data) => ReactNode;
}

/** Renders its children once the query has data. A later failure is shown above what is already there. */
export function Loaded<Data>({ query: { data, error, refetch }, children }: LoadedProps<Data>): ReactNode {
  return (
    <>
      <Failure error={error} retry={refetch} />
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
