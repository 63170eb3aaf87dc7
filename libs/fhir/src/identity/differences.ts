import { fold } from '#text';

/** A name in parts, or as one text with the parts in unknown order. */
export interface PersonName {
  given?: string;
  family?: string;
  text?: string;
}

/** The details that tell people apart. A missing detail is not compared. */
export interface Demographics {
  names: PersonName[];
  /** A day, or only a month or a year. */
  birthDate?: string;
  gender?: string;
}

export const TRAITS = ['given name', 'family name', 'birth date', 'sex'] as const;
export type Trait = (typeof TRAITS)[number];

export interface Comparison {
  /** The traits that both sides have, and that differ. */
  differences: Trait[];
  /** The traits that both sides have, and that agree. */
  agreements: Trait[];
}

/** For each trait that both sides have, whether it agrees. */
type Verdicts = Partial<Record<Trait, boolean>>;
/** The possible spellings of one word. */
type Word = string[];

const WITHOUT_UMLAUT: Record<string, string> = { ä: 'ae', ö: 'oe', ø: 'oe', ü: 'ue', å: 'aa' };

/** Compares two people by their closest names, allowing for case, accents, initials and extra given names. */
export function compare(one: Demographics, other: Demographics): Comparison {
  const [names = {}] = one.names
    .flatMap((name) => other.names.map((another) => compareNames(name, another)))
    .filter((verdicts) => traitsWith(verdicts, true).length + traitsWith(verdicts, false).length > 0)
    .sort((a, b) => scoreOf(b) - scoreOf(a));
  const verdicts = {
    ...names,
    'birth date': compareBirthDates(one.birthDate, other.birthDate),
    sex: isKnownSex(one.gender) && isKnownSex(other.gender) ? one.gender === other.gender : undefined,
  };
  return { differences: traitsWith(verdicts, false), agreements: traitsWith(verdicts, true) };
}

/** One difference may be a mistake or a marriage. Two differences mean another person. */
export const isAnotherPerson = ({ differences }: Comparison): boolean => differences.length > 1;

/**
 * Whether data may be stored for a resident when the sender cannot correct their details. A family name may differ, as
 * after marriage. A different given name may be a nickname or a spouse, so the birth date must then agree. A different
 * birth date or sex is never accepted.
 */
export function mayBeFiled({ differences, agreements }: Comparison): boolean {
  const [difference, another] = differences;
  if (another) return false;
  return (
    !difference || difference === 'family name' || (difference === 'given name' && agreements.includes('birth date'))
  );
}

/** Returns a text such as "The given name and sex differ". */
export function describeDifferences(differences: Trait[]): string {
  const listed = new Intl.ListFormat('en-GB').format(differences);
  return `The ${listed} ${differences.length === 1 ? 'differs' : 'differ'}`;
}

const traitsWith = (verdicts: Verdicts, agrees: boolean): Trait[] =>
  TRAITS.filter((trait) => verdicts[trait] === agrees);

/** Agreement counts first, so that a nickname with no family name cannot hide that the family names differ. */
const scoreOf = (verdicts: Verdicts): number =>
  3 * traitsWith(verdicts, true).length + traitsWith(verdicts, false).length;

const isKnownSex = (gender?: string): boolean => gender === 'male' || gender === 'female';

function compareBirthDates(one?: string, other?: string): boolean | undefined {
  return one && other ? one.startsWith(other) || other.startsWith(one) : undefined;
}

function compareNames(one: PersonName, other: PersonName): Verdicts {
  const isInParts = ({ given, family }: PersonName): boolean => Boolean(given ?? family);
  if (!isInParts(one)) return isInParts(other) ? compareWithText(other, one.text) : compareTexts(one.text, other.text);
  if (!isInParts(other)) return compareWithText(one, other.text);
  return {
    'given name': compareGivenNames(wordsOf(one.given), wordsOf(other.given)),
    'family name': compareFamilyNames(wordsOf(one.family), wordsOf(other.family)),
  };
}

function compareGivenNames(one: Word[], other: Word[]): boolean | undefined {
  if (one.length === 0 || other.length === 0) return undefined;
  return isSame(joined(one), joined(other)) || areAmong(one, other) || areAmong(other, one);
}

function compareFamilyNames(one: Word[], other: Word[]): boolean | undefined {
  if (one.length === 0 || other.length === 0) return undefined;
  return fits(joined(one), joined(other));
}

/** The words of the text that are not the family name are taken for the given names. */
function compareWithText({ given, family }: PersonName, text?: string): Verdicts {
  const words = wordsOf(text);
  const families = wordsOf(family);
  const givens = wordsOf(given);
  if (words.length === 0) return {};
  const whole = [...families, joined(families)];
  const rest = words.filter((word) => !whole.some((part) => isSame(part, word)));
  const isWritten = (part: Word): boolean => words.some((word) => isSame(part, word));
  const hasFamily = families.length > 0 && (families.every(isWritten) || isWritten(joined(families)));
  if (hasFamily) return { 'family name': true, 'given name': compareGivenNames(givens, rest) };
  return {
    'family name': families.length > 0 ? false : undefined,
    'given name': givens.length > 0 ? givens.some((name) => rest.some((word) => fits(name, word))) : undefined,
  };
}

/** Nothing says which word is which, so a word in common is taken for the family name. */
function compareTexts(one?: string, other?: string): Verdicts {
  const ours = wordsOf(one);
  const theirs = wordsOf(other);
  if (ours.length === 0 || theirs.length === 0) return {};
  const sharesWord = ours.some((word) => theirs.some((another) => isSame(word, another)));
  return { 'family name': sharesWord, 'given name': compareGivenNames(ours, theirs) };
}

/** Whether each word of `few` matches a different word of `many`. Whole words are paired before initials. */
function areAmong(few: Word[], many: Word[]): boolean {
  const free = [...many];
  const take = (word: Word, matches: (one: Word, other: Word) => boolean): boolean => {
    const at = free.findIndex((other) => matches(word, other));
    if (at >= 0) free.splice(at, 1);
    return at >= 0;
  };
  return few.filter((word) => !take(word, isSame)).every((word) => take(word, fits));
}

const isSame = (one: Word, other: Word): boolean => one.some((spelling) => other.includes(spelling));

/** Only an alphabet has initials: in Chinese, one character is a whole name. */
const isInitialOf = ([initial = '']: Word, [name = '']: Word): boolean =>
  /^\p{Ll}$/u.test(initial) && name.startsWith(initial);

const fits = (one: Word, other: Word): boolean =>
  isSame(one, other) || isInitialOf(one, other) || isInitialOf(other, one);

/** People write "Anna-Liisa" and "De Vries" with a hyphen, a space or neither. */
const joined = (words: Word[]): Word => [0, 1].map((way) => words.map((word) => word[way]).join(''));

/** Müller is typed both as Muller and as Mueller. */
function wordsOf(name = ''): Word[] {
  const words =
    name
      .normalize()
      .toLowerCase()
      .replace(/['’`]/g, '')
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return words.map((word) => [fold(word), fold(word.replace(/[äöøüå]/g, (sign) => WITHOUT_UMLAUT[sign] ?? sign))]);
}

/** Whether `short` is `full` with at least one name shortened to its initial. */
export function abbreviates(short?: string, full?: string): boolean {
  const names = wordsOf(full);
  const isShortened = (word: Word): boolean =>
    names.some((name) => isInitialOf(word, name)) && !names.some((name) => isSame(word, name));
  return areAmong(wordsOf(short), names) && wordsOf(short).some(isShortened);
}
