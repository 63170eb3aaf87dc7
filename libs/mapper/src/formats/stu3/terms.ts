/** As an assumed value, this stands for a data-absent-reason. */
export const ABSENT = Symbol('absent');
export const CHOICE = '[x]';
export const CONCEPT = 'CodeableConcept';
export const REFERENCE = 'Reference';

/** Looks up a key among a table's own properties, as the key comes from the data. */
export function entryOf<T>(table: Record<string, T> | undefined, key: unknown): T | undefined {
  return table && typeof key === 'string' && Object.hasOwn(table, key) ? table[key] : undefined;
}
