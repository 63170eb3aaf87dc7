import { namesOf, TESTS } from './catalogue.js';
import { foldName } from './words.js';

interface Found {
  code: string;
  display: string;
  /** Units in UCUM; others of the same kind fit too. The list is empty for words and bare numbers. */
  units: string[];
}

const ENTRIES = TESTS.flatMap((test) => {
  const names = namesOf(test).map(foldName);
  return test.variants.map(({ code, display, unit }) => ({
    code,
    display,
    unit,
    names,
    text: ` ${names.join(' ')} ${foldName(display)}`,
  }));
});

/** Searches by code, or by the beginnings of words in any language. Whole names rank first. */
export function searchCatalogue(text: string, limit: number): Found[] {
  const wanted = foldName(text);
  const words = wanted.split(' ');
  const rank = (names: string[]): number =>
    names.includes(wanted) ? 0 : names.some((name) => name.startsWith(wanted)) ? 1 : 2;
  const matching = ENTRIES.filter(
    (entry) => entry.code === text.trim() || words.every((word) => entry.text.includes(` ${word}`)),
  );
  const found = new Map<string, Found>();
  for (const { code, display, unit } of matching.sort((a, b) => rank(a.names) - rank(b.names))) {
    const units = new Set(found.get(code)?.units);
    if (unit && unit !== '1') units.add(unit);
    found.set(code, { code, display, units: [...units] });
  }
  return [...found.values()].slice(0, Math.max(0, limit));
}
