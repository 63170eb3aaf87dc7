/** For presenting one row with code that presents many in a few queries. */
export async function single<T>(items: Promise<T[]>): Promise<T> {
  const [item] = await items;
  if (item === undefined) throw new Error('Expected one item, and got none.');
  return item;
}
