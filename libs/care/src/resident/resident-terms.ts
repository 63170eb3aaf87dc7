import { sha256 } from '#platform';
import { foldedKey } from '#text';
import type { Identifier, Resident } from './resident.entity.js';

export type NamePart = 'firstname' | 'lastname';

const MARKS = { firstname: 'f', lastname: 'l' };

/** A hyphen counts as a space, as people write double names both ways. */
export function nameTerm(part: NamePart, name: string): string {
  return `${MARKS[part]}:${foldedKey(name.replace(/\p{Pd}/gu, ' '))}`;
}

/** The term is a hash, so that an identifier of any length fits the index. */
export function identifierTerm({ system, value }: Identifier): string {
  return `i:${sha256(JSON.stringify([system, value]))}`;
}

export function termsOf(resident: Resident): string[] {
  const names = (['firstname', 'lastname'] as const).flatMap((part) => fromEachWord(part, resident[part]));
  return [...new Set([...names, ...resident.identifiers.map(identifierTerm)])];
}

/** "Anna Maria" is found by "ann" and by "mar". */
function fromEachWord(part: NamePart, name: string | null): string[] {
  const words = name?.split(/[\s\p{Pd}]+/u).filter(Boolean) ?? [];
  return words.map((_, start) => nameTerm(part, words.slice(start).join(' ')));
}
