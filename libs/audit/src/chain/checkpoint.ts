import { SetupError } from '#platform';
import type { Archive } from '../archive/archive.entity.js';
import type { Seal } from './chain.entity.js';

/** Kept outside the database, a checkpoint proves that the chain once reached this seal. */
export type Checkpoint = Pick<Seal, 'position' | 'mac'>;

export function formatCheckpoint({ position, mac }: Checkpoint): string {
  return `${position}:${mac}`;
}

export function parseCheckpoint(text: string): Checkpoint {
  const [, position, mac] = /^(\d{1,10}):([\w-]{43})$/.exec(text.trim()) ?? [];
  if (!position || !mac)
    throw new SetupError('A checkpoint is a number, a colon and 43 characters, as it was printed.');
  return { position: Number(position), mac };
}

/** The last seal of an archive. */
export function endOf(archive: Archive | null | undefined): Checkpoint | null {
  return archive ? { position: archive.last_position, mac: archive.last_mac } : null;
}

/** The seal just before an archive. */
export function startOf({ first_position, previous_mac }: Archive): Checkpoint | null {
  return previous_mac === null ? null : { position: first_position - 1, mac: previous_mac };
}

export function isSameSeal(one: Checkpoint | null | undefined, other: Checkpoint | null | undefined): boolean {
  return one?.position === other?.position && one?.mac === other?.mac;
}
