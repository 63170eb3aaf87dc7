import type { Insertion } from './dialects/dialect.js';

/** So many gain nothing from sharing a round trip or a commit, and are sent at once. */
export const MANY_ROWS = 200;

export const countRows = (insertions: Insertion[]): number =>
  insertions.reduce((sum, { rows }) => sum + rows.length, 0);
