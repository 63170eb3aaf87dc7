/** Splits a list so that each part fits an IN list. SQL Server takes only 2,100 parameters in a statement. */
export function chunks<T>(items: readonly T[], size = 1000): T[][] {
  const parts: T[][] = [];
  for (let start = 0; start < items.length; start += size) parts.push(items.slice(start, start + size));
  return parts;
}
