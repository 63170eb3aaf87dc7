import { v5 as nameBasedId } from 'uuid';
import { fold } from '#text';

/** Do not change this: stored ids are derived from it. */
const ID_NAMESPACE = '0b6a8f3e-52d4-4c1b-8e77-9d3f1a6c2b45';

export const ORIGIN_RULE = 'must be a name of 1 to 100 characters';

/** Case and spacing are ignored in a source's name, or a slip in typing it would store everything twice. */
export function originIn(name: unknown): string | undefined {
  const origin = typeof name === 'string' ? fold(name) : '';
  return /^\P{C}{1,100}$/u.test(origin) ? origin : undefined;
}

/** Returns the local id of a resource from a named source. */
export function idFrom(origin: string, type: string, id: string): string {
  return nameBasedId(JSON.stringify([origin, type, id]), ID_NAMESPACE);
}
