import { type Checkpoint, formatCheckpoint } from '../chain/checkpoint.js';

/** A place in the chain. As text it is a checkpoint, so it also proves that the chain is still the one that was read. */
export interface StreamCursor {
  /** The last seal that was begun. Null before the first. */
  seal: Checkpoint | null;
  /** How many of that seal's events were returned. Undefined if all were. */
  taken?: number;
}

export const CURSOR_FORM = /^(?:0|([1-9]\d{0,8}):([\w-]{43})(?::([1-9]\d{0,8}))?)$/;

export function parseCursor(text: string): StreamCursor {
  const [, position, mac, taken] = CURSOR_FORM.exec(text) ?? [];
  return { seal: mac ? { position: Number(position), mac } : null, taken: taken ? Number(taken) : undefined };
}

export function formatCursor({ seal, taken }: StreamCursor): string {
  if (!seal) return '0';
  return formatCheckpoint(seal) + (taken === undefined ? '' : `:${taken}`);
}
