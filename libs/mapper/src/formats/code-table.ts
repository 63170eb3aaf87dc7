/** From `{ male: 'M 1' }`, the map that takes `M` and `1` to `male`. */
export const table = (codes: Record<string, string>): ReadonlyMap<string, string> =>
  new Map(Object.entries(codes).flatMap(([to, from]) => from.split(' ').map((code): [string, string] => [code, to])));
