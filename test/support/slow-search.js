import { observation } from './fhir.js';

/** Long notes, and a search that compares 500 near misses with every part of each. It takes about a minute. */
export const longNotes = (fields) =>
  Array.from({ length: 200 }, (_, note) =>
    observation({
      valueString: Array.from({ length: 100 }, (_, part) => `${'a'.repeat(90)}${note}-${part}`).join(' '),
      ...fields,
    }),
  );

export const SLOW_SEARCH = new URLSearchParams({
  'value-string:contains': Array.from({ length: 500 }, (_, index) => `${'a'.repeat(45)}b${index}`).join(),
});
