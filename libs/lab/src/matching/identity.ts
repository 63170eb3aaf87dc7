import { compare, type Comparison, type Trait } from '#fhir';
import { fold } from '#text';
import type { Extraction } from '../reading/extraction.js';

type PrintedPatient = Extraction['patient'];

/** What the record says of a resident. */
export interface Person {
  id: string;
  names: { given: string; family: string }[];
  identifiers: string[];
  birthDate: string | undefined;
  gender: string | undefined;
  isDeceased: boolean;
}

export type Match = { residentId: string } | { reason: string; candidates: string[]; isLikely: boolean };

const MAX_CANDIDATES = 10;
const WORDS: Record<Trait, string> = {
  'given name': 'name',
  'family name': 'name',
  'birth date': 'birth date',
  sex: 'gender',
};

export const wordsOf = (name: string): string[] =>
  fold(name)
    .replaceAll("'", '')
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** People print one number with or without its spaces and hyphens. A Finnish code's sign is its century, and stays. */
export function normalizeId(identifier: string): string {
  const text = identifier.toUpperCase();
  return /^\d{6}-\d{3}[\dA-Y]$/.test(text) ? text : text.replace(/[\s.-]/g, '');
}

const shapeOf = (identifier: string, digits: RegExp): string =>
  /^\d{6}[-+A-FU-Y]\d{3}[\dA-Y]$/.test(identifier) ? 'Finnish' : identifier.replace(digits, '0');

/** `same` needs the whole family name and the first given name, in any order, and no word against them. */
export function compareNames(printed: string, person: Person): 'same' | 'akin' | 'other' {
  const words = wordsOf(printed);
  const grades = person.names.map(({ given, family }) => {
    const givens = wordsOf(given);
    const families = wordsOf(family);
    if (families.length === 0 || !families.every((word) => words.includes(word))) return 'other';
    const rest = [...words];
    for (const word of families) rest.splice(rest.indexOf(word), 1);
    const [first = '', ...middles] = givens;
    const fits = (word: string, name: string): boolean =>
      word === name || (word.length === 1 && name.startsWith(word)) || (name.length === 1 && word.startsWith(name));
    const at = rest.indexOf(first);
    if (at < 0) return rest.some((word) => givens.some((name) => fits(word, name))) ? 'akin' : 'other';
    // Twins may share all but a middle name, and "Maria Anna" is not "Anna".
    const others = rest.toSpliced(at, 1);
    const isAgainst = !others.every((word) =>
      middles.length > 0 ? middles.some((name) => fits(word, name)) : word.length === 1,
    );
    return at > 0 || isAgainst ? 'akin' : 'same';
  });
  return grades.includes('same') ? 'same' : grades.includes('akin') ? 'akin' : 'other';
}

export const birthDatesOf = ({ birth_date, possible_birth_dates }: PrintedPatient): string[] =>
  birth_date ? [birth_date] : possible_birth_dates;

const holds = (person: Person, identifier: string): boolean =>
  person.identifiers.map(normalizeId).includes(normalizeId(identifier));

export function comparePrinted(printed: PrintedPatient, person: Person): Comparison {
  const { birthDate } = person;
  const births = birthDatesOf(printed);
  // A date that can be read either way is no contradiction if one of its readings fits.
  const born = births.find((date) => date.startsWith(birthDate ?? '')) ?? births[0];
  const sent = { names: [{ text: printed.name ?? undefined }], birthDate: born, gender: printed.gender ?? undefined };
  return compare(sent, person);
}

function contradiction(printed: PrintedPatient, person: Person, day: string | null): string | undefined {
  const { birthDate } = person;
  // A report corrects nobody and a page may be misread, so any difference is for a reviewer.
  const [difference] = comparePrinted(printed, person).differences;
  if (difference) return `has another ${WORDS[difference]}`;
  // If no identifier is shared, one of another length may be another person's as easily as the laboratory's own.
  const digits = printed.identifiers.some((one) => holds(person, one)) ? /\d/g : /\d+/g;
  const shapes = person.identifiers
    .filter((own) => !printed.identifiers.map(normalizeId).includes(normalizeId(own)))
    .map((own) => shapeOf(normalizeId(own), digits));
  if (printed.identifiers.some((one) => !holds(person, one) && shapes.includes(shapeOf(normalizeId(one), digits))))
    return 'has another identifier of the same form';
  if (day && birthDate && day < birthDate) return 'was born after its date';
  return person.isDeceased ? 'is deceased' : undefined;
}

/**
 * Two facts must agree and none disagree, because a printed number may be another system's and people share names.
 * @param people Everyone with one of the identifiers or birth dates, and the resident whom the sender named.
 */
export function matchOf(printed: PrintedPatient, people: Person[], day: string | null, claimedId?: string): Match {
  const nameOf = (person: Person): string => compareNames(printed.name ?? '', person);
  const isBornThen = ({ birthDate = '' }: Person): boolean => birthDatesOf(printed).includes(birthDate);
  const numbered = people.filter((person) => printed.identifiers.some((one) => holds(person, one)));
  const namesakes = people.filter((person) => isBornThen(person) && nameOf(person) !== 'other');
  const claimed = people.filter(({ id }) => id === claimedId);
  // One shared fact, such as the birth date or a number, is no sign that the page is a candidate's.
  const isLikely = (person: Person): boolean =>
    [numbered.includes(person), nameOf(person) !== 'other', isBornThen(person)].filter(Boolean).length >= 2;
  const unsure = (reason: string, those: Person[]): Match => {
    const candidates = [...new Set(those)].slice(0, MAX_CANDIDATES);
    return { reason, candidates: candidates.map(({ id }) => id), isLikely: candidates.some(isLikely) };
  };
  const all = [...claimed, ...numbered, ...namesakes];

  const [person, another] = numbered.length + claimed.length > 0 ? new Set([...claimed, ...numbered]) : namesakes;
  if (!person) return unsure('No resident has the identifier, or the name and birth date', people.filter(isBornThen));
  if (another) return unsure('More than one resident fits', all);
  const difference = contradiction(printed, person, day);
  if (difference) return unsure(`The resident who fits best ${difference}`, all);
  if (numbered.length === 0 && namesakes.some((other) => other !== person))
    return unsure('More than one resident fits', all);

  const isNamed = nameOf(person) === 'same';
  const isSure =
    numbered.length > 0
      ? isNamed || (isBornThen(person) && namesakes.every((other) => other === person))
      : isNamed && (isBornThen(person) || claimed.length > 0);
  return isSure ? { residentId: person.id } : unsure('The report says too little to be sure of the resident', all);
}
