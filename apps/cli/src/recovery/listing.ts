import type { Page, PageRequest } from '#database';

/** Formats every page of a collection as columns under their headings. */
export async function listing<T>(
  read: (request: PageRequest) => Promise<Page<T>>,
  columns: Record<string, (item: T) => string>,
): Promise<string> {
  const headings = Object.keys(columns);
  const rows = [headings];
  for (let cursor: string | undefined = ''; cursor !== undefined;) {
    const { items, next }: Page<T> = await read({ limit: 500, cursor });
    // A name is a caller's text, and must not steer the terminal.
    rows.push(...items.map((item) => Object.values(columns).map((cell) => cell(item).replace(/\p{C}/gu, '?'))));
    cursor = next;
  }
  const widths = headings.map((_, index) => rows.reduce((most, row) => Math.max(most, row[index]?.length ?? 0), 0));
  const padded = rows.map((row) => row.map((cell, index) => cell.padEnd(widths[index] ?? 0)));
  return padded.map((row) => row.join('  ').trimEnd()).join('\n');
}
