import { objectsIn, type Resource, type Token, tokensOf } from '#fhir';
import { fold } from '#text';

export interface Person {
  identifiers: Token[];
  families: string[];
  givens: string[];
  birthDate?: string;
  gender?: string;
}

export interface Match {
  grade: 'certain' | 'probable' | 'possible';
  score: number;
}

export function personOf({ identifier, name, birthDate, gender }: Resource): Person {
  const folded = (texts: unknown[]): string[] =>
    texts
      .filter((text) => typeof text === 'string')
      .map(fold)
      .filter(Boolean);
  return {
    // An identifier without a system could have been issued by anyone.
    identifiers: objectsIn(identifier)
      .flatMap((value) => tokensOf({ value, type: 'Identifier' }))
      .filter(({ system }) => system),
    families: folded(objectsIn(name).map(({ family }) => family)),
    givens: folded(objectsIn(name).map(({ given }): unknown => (Array.isArray(given) ? given[0] : undefined))),
    birthDate: typeof birthDate === 'string' ? birthDate : undefined,
    gender: gender === 'male' || gender === 'female' ? gender : undefined,
  };
}

/** Grades by fixed rules. Only a shared identifier is certain, and only if nothing contradicts it. */
export function gradeOf(asked: Person, known: Person): Match | undefined {
  const share = (a: string[], b: string[]): boolean => a.some((one) => b.includes(one));
  const differ = (a?: string, b?: string): boolean =>
    a !== undefined && b !== undefined && !a.startsWith(b) && !b.startsWith(a);
  const codesIn = ({ identifiers }: Person, system?: string): string[] =>
    identifiers.filter((one) => one.system === system).map(({ code }) => code);

  const comparable = asked.identifiers
    .map(({ system }) => system)
    .filter((system) => codesIn(known, system).length > 0);
  const agreeing = comparable.filter((system) => share(codesIn(asked, system), codesIn(known, system)));
  const family = share(asked.families, known.families);
  const given = share(asked.givens, known.givens);
  const born = asked.birthDate?.length === 10 && asked.birthDate === known.birthDate;
  const named = asked.families.length > 0 && known.families.length > 0;
  const isContradicted =
    agreeing.length < comparable.length ||
    differ(asked.birthDate, known.birthDate) ||
    differ(asked.gender, known.gender) ||
    (named && !family && !given);

  if (agreeing.length > 0) return isContradicted ? { grade: 'possible', score: 0.6 } : { grade: 'certain', score: 1 };
  if (family && given && born)
    return isContradicted ? { grade: 'possible', score: 0.5 } : { grade: 'probable', score: 0.8 };
  const agreements = [family, given, born].filter(Boolean).length;
  return agreements === 2 ? { grade: 'possible', score: isContradicted ? 0.2 : 0.4 } : undefined;
}
