import { requestContext, TooLarge } from '#platform';

const MAX_CHARACTERS = 200_000_000;

const spent = new WeakMap<object, number>();

/**
 * Counts the stored text that a request loads, so that a small request cannot ask for more than fits in memory. With no
 * rows, it throws if the budget is already spent.
 */
export function countLoaded<Row extends { content: string } | { bytes: number }>(rows: Row[] = []): Row[] {
  const context = requestContext();
  const total = rows.reduce(
    (sum, row) => sum + ('bytes' in row ? row.bytes : row.content.length),
    spent.get(context) ?? 0,
  );
  spent.set(context, total);
  if (total > MAX_CHARACTERS) {
    throw new TooLarge('A request may work on 200 MB of stored resources. Lower _count, or split the Bundle.');
  }
  return rows;
}
