import { Button, Table } from '@mantine/core';
import { type InfiniteData, useInfiniteQuery, type UseInfiniteQueryResult } from '@tanstack/react-query';
import type { Page } from 'rai-api/client';
import type { ReactNode } from 'react';
import { Empty, Loaded } from './states';

const PAGE_SIZE = 50;

type Pages<Item> = UseInfiniteQueryResult<InfiniteData<Page<Item>>>;

interface Layout<Item> {
  columns: Record<string, (item: Item) => ReactNode>;
  empty: string;
  isAlarming?: (item: Item) => boolean;
}

/** @param isBusy Whether an item will change by itself, so that the list is read again shortly. */
export function usePages<Item>(
  queryKey: unknown[],
  read: (query: { limit: number; cursor?: string }) => Promise<Page<Item>>,
  isBusy: (item: Item) => boolean = () => false,
): Pages<Item> {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam: cursor }) => read({ limit: PAGE_SIZE, cursor }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ cursor }) => cursor,
    refetchInterval: ({ state }) => (state.data?.pages.some(({ items }) => items.some(isBusy)) ? 2000 : false),
  });
}

/** Reads every page of a collection. */
export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export function ItemTable<Item>({ items, columns, empty, isAlarming }: Layout<Item> & { items: Item[] }): ReactNode {
  if (items.length === 0) return <Empty>{empty}</Empty>;
  return (
    <div className="scrolls" tabIndex={0}>
      <Table>
        <Table.Thead>
          <Table.Tr>
            {Object.keys(columns).map((heading) => (
              <Table.Th key={heading}>{heading}</Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {items.map((item, index) => (
            <Table.Tr
              key={(item as { id?: string }).id ?? index}
              className={isAlarming?.(item) ? 'alarming' : undefined}
            >
              {Object.entries(columns).map(([heading, cell]) => (
                <Table.Td key={heading}>{cell(item)}</Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

export function PagedTable<Item>({ query, ...layout }: Layout<Item> & { query: Pages<Item> }): ReactNode {
  return (
    <Loaded query={query}>
      {({ pages }) => (
        <>
          <ItemTable
            items={pages.flatMap(({ items }) => items)}
            {...layout}
            {...(query.hasNextPage && { empty: 'None was found so far.' })}
          />
          {query.hasNextPage && (
            <Button
              variant="default"
              mt="sm"
              loading={query.isFetchingNextPage}
              onClick={() => void query.fetchNextPage()}
            >
              Show more
            </Button>
          )}
        </>
      )}
    </Loaded>
  );
}
