import { type LabTest, namesOf, TESTS } from './catalogue.js';
import type { Specimen } from './coding.js';
import { isUnit } from './printed-unit.js';
import { withoutSpecimen } from './specimen.js';
import { speller } from './spelling.js';
import { HARMLESS, wordsOf } from './words.js';

interface Indexed {
  test: LabTest;
  names: string[][];
  vocabulary: Set<string>;
}

export interface NameMatch {
  /** `explained` counts the words of the name that belong to the test. */
  tests: { test: LabTest; explained: number }[];
  words: string[];
  /** The specimen that the name itself gives. */
  specimen: Specimen | undefined;
  doubt?: string;
}

const LONGEST_NAME = 160;
const BRACKETS = /\(([^()]*)\)|\[([^[\]]*)\]/g;

const BY_WORD = new Map<string, Indexed[]>();
for (const test of TESTS) {
  const names = namesOf(test).map(wordsOf);
  const vocabulary = new Set(names.flat());
  if (vocabulary.has('/')) vocabulary.add('ratio');
  const indexed = { test, names, vocabulary };
  for (const word of vocabulary) BY_WORD.set(word, [...(BY_WORD.get(word) ?? []), indexed]);
}
const respell = speller(new Set([...BY_WORD.keys(), ...HARMLESS]));

/** Word order is free, except in a quotient: HDL/LDL is not LDL/HDL. */
function holds(words: string[], name: string[]): boolean {
  if (!name.includes('/')) return name.every((word) => words.includes(word));
  const hasStroke = words.includes('/');
  if (!hasStroke && !words.includes('ratio')) return false;
  let at = 0;
  return name.filter((word) => hasStroke || word !== '/').every((word) => (at = words.indexOf(word, at) + 1) > 0);
}

/** Whether the words contain one of the test's names in full, and no word foreign to the test. */
function means(words: string[], entry: Indexed): boolean {
  const { names, vocabulary } = entry;
  const stroke = words.indexOf('/');
  // "AST/SGOT" is two names of one test.
  if (stroke >= 0 && !vocabulary.has('/'))
    return means(words.slice(0, stroke), entry) && means(words.slice(stroke + 1), entry);
  return words.every((word) => vocabulary.has(word) || HARMLESS.has(word)) && names.some((name) => holds(words, name));
}

function testsMeant(words: string[]): NameMatch['tests'] {
  return [...new Set(words.flatMap((word) => BY_WORD.get(word) ?? []))]
    .filter((entry) => means(words, entry))
    .map(({ test, vocabulary }) => ({ test, explained: words.filter((word) => vocabulary.has(word)).length }));
}

function read(name: string, mend: (word: string) => string = (word) => word): NameMatch | undefined {
  for (const { rest, specimen } of withoutSpecimen(name)) {
    const words = wordsOf(rest).map(mend);
    const tests = testsMeant(words);
    if (tests.length) return { tests, words, specimen };
  }
  return undefined;
}

/** "Glucose (mg/dL)" is glucose, but the "%" of "Neutrophils (%)" and the "S" of "Protein (S)" are kept. */
const withoutUnit = (name: string): string =>
  name.replace(BRACKETS, (all, inner?: string) => (inner?.includes('/') && isUnit(inner) ? ' ' : all));

/** The tests that a printed name can mean, whatever the unit and the surroundings. */
export function matchName(printed: string): NameMatch | undefined {
  if (printed.length > LONGEST_NAME) return undefined;
  const name = withoutUnit(printed);
  const exact = read(name);
  if (exact) return exact;
  const mended = read(name, respell);
  if (mended) return { ...mended, doubt: 'The name is not spelt as any known one.' };
  const outer = read(name.replace(BRACKETS, ' '));
  return outer && { ...outer, doubt: 'The words in brackets are not known for this test.' };
}

export function isKnownName(name: string): boolean {
  return name.length <= LONGEST_NAME && read(withoutUnit(name)) !== undefined;
}

/** Whether two names can mean one test, as a name and its translation do. */
export function isSameTest(one: string, other: string): boolean {
  const [ours = [], theirs = []] = [one, other].map((name) => matchName(name)?.tests.map(({ test }) => test));
  return ours.some((test) => theirs.includes(test));
}
