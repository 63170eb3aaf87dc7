import type { Demographics } from '#fhir';
import { fold } from '#text';

/** Every id and name that a resident has been known by. */
export interface Person {
  id: string;
  /** The id of their Patient, which an import may have chosen. */
  patientId: string;
  identifiers: { system: string; value: string }[];
  demographics: Demographics[];
}

/** Something that an erasure could not remove. */
export interface Leftover {
  kind: string;
  description: string;
  items: string[];
}

/**
 * Removes a person from data that a module keeps without a resident id, such as an unreadable message, and returns what
 * it could not remove.
 * @param erased The references of the FHIR resources that were erased with the person.
 */
export type CopyEraser = (person: Person, erased: string[]) => Promise<Leftover[]>;

/** A shorter number would match almost any text. */
const MIN_NUMBER_LENGTH = 4;

export const leftover = (kind: string, description: string, items: string[]): Leftover[] =>
  items.length > 0 ? [{ kind, description, items }] : [];

export function numbersOf({ id, patientId, identifiers }: Person): string[] {
  return [...new Set([id, patientId, ...identifiers.map(({ value }) => value)])];
}

/** Whether free text has one of the person's numbers, or both their names, as whole words. */
export function mayName(text: string, person: Person): boolean {
  const words = wordsIn(text);
  const has = (part = ''): boolean => wordsIn(part).trim() !== '' && words.includes(wordsIn(part));
  return (
    numbersOf(person).some((number) => number.length >= MIN_NUMBER_LENGTH && has(number)) ||
    person.demographics.some(({ names }) =>
      names.some(({ given, family, text: whole }) => has(whole) || (has(family) && has(given?.split(' ')[0]))),
    )
  );
}

const wordsIn = (text: string): string => ` ${fold(text)} `.replace(/[^\p{L}\p{N}]+/gu, ' ');
