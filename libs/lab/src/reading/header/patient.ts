import type { Extraction } from '../extraction.js';
import { type DateOrder, datesOf, readingsOf } from '../notation/dates.js';
import type { Row } from '../rows/row.js';
import type { Field } from './fields.js';
import { birthInCode, FINNISH_CODE, identifiersIn } from './identifiers.js';
import type { Line } from '../text/lines.js';
import { isSameName, namesIn } from './patient-name.js';
import { plain } from '../text/vocabulary.js';

type Patient = Extraction['patient'];

const MAX_IDENTIFIERS = 10;

export function patientOf(
  fields: Field[],
  lines: Line[],
  rows: Row[],
  order: DateOrder | undefined,
  today: string,
): { patient: Patient; issues: string[]; isMixed: boolean } {
  const names = namesIn(fields, lines, rows);
  const numbered = identifiersIn(fields, lines, rows);
  const identifiers = [...new Set(numbered.map(({ id }) => id))].slice(0, MAX_IDENTIFIERS);
  const printed = fields
    .filter(({ label }) => label === 'birth')
    .map(({ text }) => datesOf(readingsOf(text, today), order));
  const births = [...identifiers.map(birthInCode), ...printed].filter((dates) => dates.length > 0);
  const possible =
    births[0]?.filter((date) => births.every((dates) => dates.some((other) => other.slice(2) === date.slice(2)))) ?? [];
  const genders = new Set(fields.flatMap(genderIn));
  const issues: string[] = [];
  const other = names.find((name) => !isSameName(name, names[0] ?? ''));
  if (other) issues.push(`The document names more than one patient: ${names[0]} and ${other}`);
  const firstOfKind = new Map(numbered.toReversed().map(({ id, kind }) => [kind, id]));
  const finnishCodes = identifiers.filter((id) => FINNISH_CODE.test(id));
  if (numbered.some(({ id, kind }) => firstOfKind.get(kind) !== id) || finnishCodes.length > 1)
    issues.push(`The document has different identifiers of one kind: ${identifiers.slice(0, 5).join(', ')}`);
  if (births.length && !possible.length) issues.push('The document has more than one birth date');
  if (genders.size > 1) issues.push('The document gives the patient more than one gender');
  const isMixed = issues.length > 0;
  if (!names.length && !identifiers.length) issues.push('No patient is named');
  const patient: Patient = {
    name: names[0] ?? null,
    id: identifiers[0] ?? null,
    identifiers,
    birth_date: possible.length === 1 ? (possible[0] ?? null) : null,
    possible_birth_dates: possible.length > 1 ? possible : [],
    gender: genders.size === 1 ? ([...genders][0] ?? null) : null,
  };
  return { patient, issues, isMixed };
}

export function ageIn(fields: Field[]): number | undefined {
  const age = /\d{1,3}/.exec(fields.find(({ label }) => label === 'age')?.text ?? '')?.[0];
  return age ? Number(age) : undefined;
}

function genderIn({ label, text, caption }: Field): ('male' | 'female')[] {
  if (label !== 'gender' && label !== 'age') return [];
  const words = plain(text.replace(/\d+|\bn[/.]a\b/gi, ' '));
  if (/\b(f|female|woman|femenin[oa]|fem|mujer|nainen|n)\b/.test(words)) return ['female'];
  // Under "Sexo" an M is masculino beside F, but mujer beside H.
  if (/\bm\b/.test(words))
    return /sexo|genero/.test(plain(caption)) || !/sex|gender|suku/i.test(caption) ? [] : ['male'];
  // A V is varón in Spanish, but years after a Finnish age.
  if (/\b[hv]\b/.test(words) && /sexo|genero|edad/.test(plain(caption))) return ['male'];
  return /\b(male|man|masculino|masc|hombre|varon|mies)\b/.test(words) ? ['male'] : [];
}
