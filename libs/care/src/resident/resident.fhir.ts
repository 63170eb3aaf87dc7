import { isDeepStrictEqual } from 'node:util';
import { type Demographics, type JsonObject, objectsIn, type Resource } from '#fhir';
import { clip } from '#text';
import { FINNISH_SYSTEM } from './finnish-identity-code.js';
import type { Identifier, Resident } from './resident.entity.js';

export type ResidentDetails = Pick<
  Resident,
  'firstname' | 'lastname' | 'nni' | 'gender' | 'birth_date' | 'deceased' | 'deceased_date' | 'identifiers'
>;

const NAME_LENGTH = 200;
const GENDERS: Record<number, string> = { 0: 'unknown', 1: 'male', 2: 'female', 9: 'other' };
const FINNISH_TYPE = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v2-0203', code: 'NNFIN' }] };

const textOf = (value: unknown): string | null => (typeof value === 'string' && value !== '' ? value : null);
const isPast = ({ use }: JsonObject): boolean => use === 'old' || use === 'maiden';
const isShown = (identifier: JsonObject): identifier is JsonObject & Identifier =>
  textOf(identifier.system) !== null && textOf(identifier.value) !== null;

function mainName(names: JsonObject[]): JsonObject | undefined {
  return names.find(({ use }) => use === 'official') ?? names.find((name) => !isPast(name)) ?? names[0];
}

function nationalIdentifiers(identifiers: JsonObject[], nniSystem: string): JsonObject[] {
  return identifiers.filter(
    (identifier) => identifier.system === nniSystem && !isPast(identifier) && isShown(identifier),
  );
}

export function hasSeveralNnis(patient: Resource, nniSystem: string): boolean {
  return nationalIdentifiers(objectsIn(patient.identifier), nniSystem).length > 1;
}

/** What `/v2` shows of a Patient. */
export function fromPatient(patient: Resource, nniSystem: string): ResidentDetails {
  const { family, given, text } = mainName(objectsIn(patient.name)) ?? {};
  const firstname = textOf(Array.isArray(given) ? given.filter(textOf).join(' ') : null);
  const lastname = textOf(family) ?? (firstname ? null : textOf(text));
  const identifiers = objectsIn(patient.identifier);
  const others = identifiers.filter(isShown).filter(({ system }) => system !== nniSystem);
  return {
    firstname: firstname && clip(firstname, NAME_LENGTH),
    lastname: lastname && clip(lastname, NAME_LENGTH),
    nni: textOf(nationalIdentifiers(identifiers, nniSystem)[0]?.value),
    gender: Number(Object.keys(GENDERS).find((code) => GENDERS[Number(code)] === patient.gender) ?? 0),
    birth_date: textOf(patient.birthDate),
    deceased: patient.deceasedBoolean === true || patient.deceasedDateTime !== undefined,
    deceased_date: textOf(patient.deceasedDateTime)?.slice(0, 10) ?? null,
    identifiers: [
      ...new Map(others.map(({ system, value }) => [JSON.stringify([system, value]), { system, value }])).values(),
    ],
  };
}

/** The Patient with a resident's details. Only what differs is touched, so everything that `/v2` does not show stays. */
export function toPatient(resident: ResidentDetails, current: Resource, nniSystem: string): Resource {
  const shown = fromPatient(current, nniSystem);
  const differs = (field: keyof ResidentDetails): boolean => !isDeepStrictEqual(resident[field], shown[field]);
  // The extensions of a replaced value described the old one.
  return withoutUndefined({
    ...current,
    ...((differs('nni') || differs('identifiers')) && {
      identifier: identifiersOf(resident, objectsIn(current.identifier), nniSystem),
    }),
    ...((differs('firstname') || differs('lastname')) && { name: namesOf(resident, shown, objectsIn(current.name)) }),
    ...(differs('gender') && { gender: GENDERS[resident.gender], _gender: undefined }),
    ...(differs('birth_date') && { birthDate: resident.birth_date ?? undefined, _birthDate: undefined }),
    ...((differs('deceased') || differs('deceased_date')) && {
      deceasedBoolean: resident.deceased_date ? undefined : resident.deceased,
      _deceasedBoolean: undefined,
      deceasedDateTime: resident.deceased_date ?? undefined,
      _deceasedDateTime: undefined,
    }),
  });
}

function namesOf({ firstname, lastname }: ResidentDetails, shown: ResidentDetails, names: JsonObject[]): JsonObject[] {
  const main = mainName(names);
  const renamed = withoutUndefined({
    ...(main ?? { use: 'official' }),
    text: undefined,
    _text: undefined,
    ...((lastname !== shown.lastname || !main?.family) && { family: lastname ?? undefined, _family: undefined }),
    ...(firstname !== shown.firstname && { given: firstname?.split(/ (?=\S)(?<=\S )/), _given: undefined }),
  });
  return main ? names.map((name) => (name === main ? renamed : name)) : [renamed];
}

function identifiersOf(
  { nni, identifiers }: ResidentDetails,
  current: JsonObject[],
  nniSystem: string,
): JsonObject[] | undefined {
  const [national] = nationalIdentifiers(current, nniSystem);
  const fresh = { use: 'official', ...(nniSystem === FINNISH_SYSTEM && { type: FINNISH_TYPE }), system: nniSystem };
  const all = [
    ...(nni === null ? [] : [{ ...(national ?? fresh), value: nni }]),
    ...identifiers.flatMap((wanted) => {
      const held = current.filter(({ system, value }) => system === wanted.system && value === wanted.value);
      return held.length > 0 ? held : { ...wanted };
    }),
    ...current.filter(
      (identifier) => identifier !== national && (!isShown(identifier) || identifier.system === nniSystem),
    ),
  ];
  return all.length > 0 ? all : undefined;
}

export function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

export function demographicsOfResident(
  resident: Pick<Resident, 'firstname' | 'lastname' | 'birth_date' | 'gender'>,
): Demographics {
  const { firstname, lastname, birth_date, gender } = resident;
  return {
    names: [{ given: firstname ?? undefined, family: lastname ?? undefined }],
    birthDate: birth_date ?? undefined,
    gender: GENDERS[gender],
  };
}
