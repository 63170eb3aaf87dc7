/** Parts small enough for an IN list beside a query's other parameters, of which SQL Server takes 2,100. */
export function chunks<T>(items: readonly T[], size = 1000): T[][] {
  const parts: T[][] = [];
  for (let start = 0; start < items.length; start += size) parts.push(items.slice(start, start + size));
  return parts;
}
