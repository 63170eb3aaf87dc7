/** Takes the only item, so that code that presents many rows can present one. */
export async function single<T>(items: Promise<T[]>): Promise<T> {
  const [item] = await items;
  if (item === undefined) throw new Error('Expected one item, and got none.');
  return item;
}
