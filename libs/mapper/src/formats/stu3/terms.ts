/** As an assumed value, stands for a data-absent-reason. */
export const ABSENT = Symbol('absent');
export const CHOICE = '[x]';
export const CONCEPT = 'CodeableConcept';
export const REFERENCE = 'Reference';

/** A table's own entry, whatever the data gives as a key. */
export function entryOf<T>(table: Record<string, T> | undefined, key: unknown): T | undefined {
  return table && typeof key === 'string' && Object.hasOwn(table, key) ? table[key] : undefined;
}
