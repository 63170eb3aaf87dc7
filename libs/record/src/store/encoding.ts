import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Path } from '#fhir';
import { sha256 } from '#platform';
import { FOLDED_LENGTH } from '#text';
import type { Mention } from './mentions.js';
import type { Term } from './record.entity.js';

// How search values become index columns. Stored rows depend on it: a change needs a migration that asks for a reindex.
//
//   kind        slot            term                    qualifier
//   token       of the path     the code                a hash of the system, or 0
//   string      of the path     the folded text         a hash of the exact text
//   reference   REFERENCES      Type/id, or the URL     the path's slot, or 0 if no parameter reads it
//   resident    RESIDENTS       the resident's id       0
//   file        FILES           Binary/id               0
//   mention     MENTIONS        an identifier's value   a hash of its system
//                               or Patient/id           0

export const REFERENCES = 1;
export const RESIDENTS = 2;
export const FILES = 3;
export const MENTIONS = 8;
/** A migration's mark on a resource whose residents must be worked out again. */
export const UNCHECKED = 9;

/** What is indexed of an element. `tail` is the rest of a long string, for `:contains`. */
export type Aspect = 'token' | 'string' | 'tail' | 'label' | 'link' | 'logical' | 'uri' | 'date' | 'amount';

/** The stored value for an open end of a range. */
export const BEYOND = 2 ** 52;

const hashes = new LRUCache<string, number>({ max: 10_000 });
const slots = new WeakMap<Path, Partial<Record<Aspect, number>>>();

/** A hash of 48 bits that is never 0. */
export function hashOf(text: string): number {
  return Number.parseInt(hash('sha256', text).slice(0, 12), 16) || 1;
}

/** A cached hash, for values that repeat, such as systems and units. */
export function qualifierOf(text: string | undefined): number {
  if (text === undefined) return 0;
  const known = hashes.get(text);
  if (known !== undefined) return known;
  const hashed = hashOf(text);
  if (text.length <= FOLDED_LENGTH) hashes.set(text, hashed);
  return hashed;
}

/** A slot is a hash and not a counter, so that instances agree on it without a table. */
export function slotOf(path: Path, aspect: Aspect): number {
  let known = slots.get(path);
  if (!known) slots.set(path, (known = {}));
  return (known[aspect] ??= 16 + (hashOf(`${aspect} ${path.key}`) % (2 ** 31 - 16)));
}

/** The term for an exact match. Text is hashed if the index would cut it or SQL Server would ignore its last space. */
export function exactTerm(text: string): string {
  return text.length < FOLDED_LENGTH && !text.endsWith(' ') ? text : `#${sha256(text)}`;
}

export type MentionTerm = Pick<Term, 'term' | 'qualifier'>;

export function mentionTermsOf({ id, identifiers }: Pick<Mention, 'id' | 'identifiers'>): MentionTerm[] {
  const numbers = identifiers.map(({ system, value }) => ({ term: exactTerm(value), qualifier: qualifierOf(system) }));
  return id ? [{ term: `Patient/${id}`, qualifier: 0 }, ...numbers] : numbers;
}

export function clampedTime(time: number): number {
  return Math.max(-BEYOND, Math.min(BEYOND, time));
}

const bits = new DataView(new ArrayBuffer(8));

/** A whole number that sorts as the number does, to 12 significant digits, whatever its size. */
export function orderOf(number: number): number {
  bits.setFloat64(0, Math.abs(number));
  const magnitude = bits.getUint32(0) * 2 ** 21 + (bits.getUint32(4) >>> 11);
  return number < 0 ? -magnitude : magnitude;
}
