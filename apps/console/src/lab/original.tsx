import { NativeSelect } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { ActionButton, download } from '../parts/forms';
import { Section } from '../parts/page';
import { Empty, Loaded } from '../parts/states';
import { useSession } from '../session/session';
import type { Report, Row } from './review';

export function Original({ report, row }: { report: Report; row: Row | undefined }): ReactNode {
  const { id, pages, file_name } = report;
  const { api } = useSession();
  const [number, setNumber] = useState(row?.page ?? 1);
  useEffect(() => setNumber((shown) => row?.page ?? shown), [row?.id, row?.page]);
  const page = pages.find((one) => one.number === number);
  const image = useQuery({
    queryKey: ['lab-page', id, number],
    async queryFn() {
      const params = { path: { id, number: String(number) } };
      return (await api.raw.GET('/v2/lab-report/{id}/page/{number}', { params, parseAs: 'blob' })).data;
    },
    enabled: page !== undefined,
    staleTime: Infinity,
  });

  async function save(): Promise<void> {
    const { data } = await api.raw.GET('/v2/lab-report/{id}/document', { params: { path: { id } }, parseAs: 'blob' });
    download(data, file_name);
  }
  const choices = pages.map((one) => ({ value: String(one.number), label: `Page ${one.number} of ${pages.length}` }));
  const actions = (
    <>
      {pages.length > 1 && (
        <NativeSelect
          aria-label="Page"
          size="xs"
          data={choices}
          value={number}
          onChange={({ target }) => setNumber(Number(target.value))}
        />
      )}
      <ActionButton run={save}>Download</ActionButton>
    </>
  );
  return (
    <div className="original">
      <Section title="Original" actions={actions}>
        {page ? (
          <Loaded query={image}>
            {(blob) => <Sheet blob={blob} page={page} box={row?.page === number ? row.box : undefined} />}
          </Loaded>
        ) : (
          <Empty>No page can be shown. Download the document to see it.</Empty>
        )}
      </Section>
    </div>
  );
}

function Sheet({ blob, page, box }: { blob: Blob; page: Report['pages'][number]; box: Row['box'] }): ReactNode {
  const [source, setSource] = useState<string>();
  const frame = useRef<HTMLDivElement>(null);
  const highlight = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const url = URL.createObjectURL(blob);
    setSource(url);
    return () => URL.revokeObjectURL(url);
  }, [blob]);
  // Only the frame scrolls, so that the table stays where it is.
  const reveal = (): void => {
    if (frame.current && highlight.current)
      frame.current.scrollTop = highlight.current.offsetTop - frame.current.clientHeight / 2;
  };
  useEffect(reveal, [box, frame, highlight]);
  const across = (part: number): string => `${(100 * part) / page.width}%`;
  const down = (part: number): string => `${(100 * part) / page.height}%`;
  return (
    <div className="scrolls" ref={frame} tabIndex={0}>
      <div className="sheet">
        <img src={source} alt={`Page ${page.number} of the original`} onLoad={reveal} />
        {box && (
          <div
            className="highlight"
            ref={highlight}
            style={{ left: across(box.x), width: across(box.width), top: down(box.y), height: down(box.height) }}
          />
        )}
      </div>
    </div>
  );
}
