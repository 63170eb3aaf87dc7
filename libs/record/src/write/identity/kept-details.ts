import { abbreviates, objectsIn, type Resource } from '#fhir';
import { identifierKey, isOld } from './old-numbers.js';

// The stored details that an update by identifier keeps, because its sender may know less about the resident.

/**
 * An initial or a year must not replace the name or the date that it stands for, nor may a correction of one detail
 * clear the others. The identity check would be left with too little to tell the next person apart by.
 */
export function withFullerDetails(sent: Resource, stored: Resource, isCorrection: boolean): Resource {
  const patient = { ...sent };
  const { birthDate, gender } = stored;
  const isVaguerDate = typeof sent.birthDate === 'string' ? String(birthDate).startsWith(sent.birthDate) : isCorrection;
  if (birthDate && isVaguerDate) patient.birthDate = birthDate;
  if (gender && isCorrection && (sent.gender ?? 'unknown') === 'unknown') patient.gender = gender;
  const spelled = (given: unknown): string => [given].flat().join(' ');
  if (Array.isArray(sent.name))
    patient.name = objectsIn(sent.name).map((name) => {
      const full = objectsIn(stored.name).find(({ given }) => abbreviates(spelled(name.given), spelled(given)));
      const { _given, ...rest } = name;
      return full ? { ...rest, given: full.given } : name;
    });
  return patient;
}

/** A sender who has not heard of a death or a merge says nothing of it, and that must not undo it. */
export function keepingDeathAndOldIdentifiers(sent: Resource, stored: Resource): Resource {
  const listed = objectsIn(sent.identifier);
  const keys = new Set(listed.map(identifierKey));
  const old = objectsIn(stored.identifier).filter((one) => isOld(one) && !keys.has(identifierKey(one)));
  const patient = old.length > 0 ? { ...sent, identifier: [...listed, ...old] } : sent;
  return sent.deceasedBoolean === false ? patient : withDeathOf(stored, patient);
}

/** Copies the death from `other` to the Patient, if `other` has more detail about it. */
export function withDeathOf(other: Resource, patient: Resource): Resource {
  if (knowledgeOfDeath(other) <= knowledgeOfDeath(patient)) return patient;
  const { deceasedBoolean: _known, _deceasedBoolean, ...rest } = patient;
  return other.deceasedDateTime
    ? { ...rest, deceasedDateTime: other.deceasedDateTime }
    : { ...rest, deceasedBoolean: true };
}

function knowledgeOfDeath({ deceasedBoolean, deceasedDateTime }: Resource): number {
  return deceasedDateTime ? 2 : Number(deceasedBoolean === true);
}
