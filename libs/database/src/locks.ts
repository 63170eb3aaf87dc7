import { hash } from 'node:crypto';

export type LockMode = 'exclusive' | 'shared';

export interface Lock {
  name: string;
  mode: LockMode;
}

const STRIPES = 512;

/**
 * Names of one kind, such as `resident:…`, share 512 locks, so a large transaction cannot fill the server's lock
 * table. Two names on one stripe merely wait for each other. They are sorted, so that transactions take them in one order.
 */
export function locksFor(names: readonly string[], mode: LockMode): Lock[] {
  const stripes = names.map((name) => {
    const kind = name.slice(0, name.indexOf(':') + 1);
    return kind ? kind + String(hash('sha256', name, 'buffer').readUInt16BE() % STRIPES) : name;
  });
  return [...new Set(stripes)].sort().map((name) => ({ name, mode }));
}
