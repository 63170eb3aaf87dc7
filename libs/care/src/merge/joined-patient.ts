import { isDeepStrictEqual } from 'node:util';
import { type JsonObject, objectsIn, type Resource } from '#fhir';
import { identifierKey, isOld, withDeathOf } from '#record';
import { withoutUndefined } from '../resident/resident.fhir.js';

/** The survivor gets these from the source if it has none of its own. */
const FILLED = ['name', 'birthDate', 'gender', 'telecom', 'address', 'maritalStatus', 'contact', 'communication'];
const DEATH = ['deceasedBoolean', 'deceasedDateTime', '_deceasedBoolean', '_deceasedDateTime'];

/** Tells which of the source's identifiers are retired with it. */
export type IsRetiredNumber = (identifier: JsonObject) => boolean;

/** A number is retired if its issuer knows the survivor by another. An issuer who knew only the source goes on using it. */
export function rivalNumbersOf(survivor: Resource): IsRetiredNumber {
  const issuers = new Set(objectsIn(survivor.identifier).flatMap((one) => (isOld(one) ? [] : [one.system])));
  return ({ system }) => issuers.has(system);
}

/** The retired Patient keeps no identifier, so that every number finds the survivor. */
export function retiredPatient(source: Resource, survivor: Resource): Resource {
  const replaced = { other: { reference: `Patient/${String(survivor.id)}` }, type: 'replaced-by' };
  return withoutUndefined({
    ...source,
    identifier: undefined,
    active: false,
    link: [...objectsIn(source.link), replaced],
  });
}

export function joinedPatient(survivor: Resource, source: Resource, isRetiredNumber: IsRetiredNumber): Resource {
  const own = objectsIn(survivor.identifier);
  const held = new Set(own.map(identifierKey));
  const gained = objectsIn(source.identifier)
    .filter((one) => !held.has(identifierKey(one)))
    .map((one) => (isRetiredNumber(one) ? { ...one, use: 'old' } : one));
  const lacking = FILLED.filter((name) => (survivor[name] ?? 'unknown') === 'unknown' && source[name] !== undefined);
  // A death that only one of the two has heard of is still a death.
  return withoutUndefined({
    ...withDeathOf(source, survivor),
    ...Object.fromEntries(lacking.map((name) => [name, source[name]])),
    ...(gained.length > 0 && { identifier: [...own, ...gained] }),
  });
}

/** Takes from the survivor what the merge gave it, and keeps what has been changed since. */
export function separatedPatient(now: Resource, versions: Record<'before' | 'after' | 'source', Resource>): Resource {
  const { before, after, source } = versions;
  const isAsMerged = (name: string): boolean => isDeepStrictEqual(now[name], after[name]);
  const restored = [...FILLED.filter(isAsMerged), ...(DEATH.every(isAsMerged) ? DEATH : [])];
  const own = new Set(objectsIn(before.identifier).map(identifierKey));
  const theirs = new Set(objectsIn(source.identifier).map(identifierKey));
  const identifier = objectsIn(now.identifier).filter(
    (one) => own.has(identifierKey(one)) || !theirs.has(identifierKey(one)),
  );
  return withoutUndefined({
    ...now,
    ...Object.fromEntries(restored.map((name) => [name, before[name]])),
    identifier: identifier.length > 0 ? identifier : undefined,
  });
}

/** The names of the elements that the merge gives the survivor. */
export function gainedElements(survivor: Resource, joined: Resource): string[] {
  return Object.keys(joined).filter((name) => !isDeepStrictEqual(joined[name], survivor[name]));
}
