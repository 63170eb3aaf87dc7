import { compare, type Comparison, isAnotherPerson, type Trait } from '#fhir';
import { identifierTerm } from '../resident/resident-terms.js';
import { Resident } from '../resident/resident.entity.js';
import { demographicsOfResident } from '../resident/resident.fhir.js';

type Details = Pick<Resident, 'firstname' | 'lastname' | 'birth_date' | 'gender' | 'nni' | 'identifiers'>;

/** Returns the details that differ if two residents are likely to be one person, and otherwise undefined. */
export function differencesIfLikely(one: Details, other: Details): Trait[] | undefined {
  const comparison = compare(demographicsOfResident(one), demographicsOfResident(other));
  const numbers = new Set(one.identifiers.map(identifierTerm));
  const sharesNumber = other.identifiers.some((identifier) => numbers.has(identifierTerm(identifier)));
  return sharesNumber || areAlike(one, other, comparison) ? comparison.differences : undefined;
}

function areAlike(one: Details, other: Details, comparison: Comparison): boolean {
  // National identifiers are unique, so two of them mean two people, even if they are as alike as twins.
  if (isAnotherPerson(comparison) || (one.nni && other.nni)) return false;
  const names = comparison.agreements.filter((trait) => trait.endsWith('name')).length;
  if (comparison.differences.includes('birth date'))
    return names === 2 && mayBeMistyped(String(one.birth_date), String(other.birth_date));
  return names === 2 || (names === 1 && one.birth_date?.length === 10 && one.birth_date === other.birth_date);
}

/** Namesakes are common, so another birth date counts only if one part is wrong, or the day and month are swapped. */
function mayBeMistyped(one: string, other: string): boolean {
  const [year, month, day] = one.split('-');
  const parts = other.split('-');
  const wrong = [year, month, day].filter((part, index) => part !== parts[index]);
  return wrong.length === 1 || other === `${year}-${day}-${month}`;
}
