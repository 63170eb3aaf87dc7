import { requestContext, TooLarge } from '#platform';

const MAX_CHARACTERS = 200_000_000;

const spent = new WeakMap<object, number>();

/**
 * Counts the stored text that a call works through, so that a small request cannot ask for more than fits in memory.
 * With no rows, it refuses if the budget is gone already.
 */
export function countLoaded<Row extends { content: string } | { bytes: number }>(rows: Row[] = []): Row[] {
  const call = requestContext();
  const total = rows.reduce(
    (sum, row) => sum + ('bytes' in row ? row.bytes : row.content.length),
    spent.get(call) ?? 0,
  );
  spent.set(call, total);
  if (total > MAX_CHARACTERS) {
    throw new TooLarge('A request may work on 200 MB of stored resources. Lower _count, or split the Bundle.');
  }
  return rows;
}
