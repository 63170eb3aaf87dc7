import type { Version } from './record.entity.js';

/** How much stored text a page holds, or a batch of long work. One resource may be larger, and then goes alone. */
export const PAGE_BYTES = 16 * 2 ** 20;

/** A version whose size is known. Its content is there only if it is small, or has been loaded. */
export type Sized = Omit<Version, 'content'> & { bytes: number; content: string | undefined };

type HasSize = Pick<Sized, 'bytes'>;

export const bytesIn = (rows: HasSize[]): number => rows.reduce((sum, { bytes }) => sum + bytes, 0);

/** Splits rows, in their order, into parts of at most so many bytes and rows. Each part has at least one. */
export function partsOf<Row extends HasSize>(rows: Row[], maxBytes = PAGE_BYTES, maxRows = Infinity): Row[][] {
  const parts: Row[][] = [];
  let room = 0;
  for (const row of rows) {
    const last = parts.at(-1);
    if (last && row.bytes <= room && last.length < maxRows) last.push(row);
    else {
      parts.push([row]);
      room = maxBytes;
    }
    room -= row.bytes;
  }
  return parts;
}

/** The first rows, as many as fit. */
export const firstPart = <Row extends HasSize>(rows: Row[], maxBytes?: number): Row[] =>
  partsOf(rows, maxBytes)[0] ?? [];
