import { coreCanonical, objectsIn } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import type { Identifier } from '../../engine/transaction/entry-key.js';
import type { Field } from './field.js';

export const V2_TABLE = 'http://terminology.hl7.org/CodeSystem/v2-';
export const AUTHORITY = 'urn:rai-api:authority:';

const RECORD_NUMBER = /^(MRN?|PI|PT)$/;

export const isOid = (text: string): boolean => /^[0-2](\.(0|[1-9]\d*))+$/.test(text);
const isUuid = (text: string): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);

/** Returns the table's system if the code is a standard one. Sites add their own codes to many tables. */
export function tableWith(table: string, code: string): string | undefined {
  const { concept } = (coreCanonical(V2_TABLE + table) ?? {}) as { concept?: unknown };
  return objectsIn(concept).some((one) => one.code === code) ? V2_TABLE + table : undefined;
}

/** An OID, a UUID and a URI name an authority anywhere. Any other name is local, and gets a URI made of it. */
export function authorityNamed(name: string): string {
  if (isOid(name)) return `urn:oid:${name}`;
  if (isUuid(name)) return `urn:uuid:${name.toLowerCase()}`;
  return /^(urn:|https?:\/\/)\S+$/.test(name) ? name : AUTHORITY + encodeURIComponent(name);
}

/** Reads an HD, which begins at component `first` when it is part of an EI. */
export function authorityIn(field: Field | undefined, first = 1): string | undefined {
  const [local, universal, type = 'ISO'] = [0, 1, 2].map((offset) => field?.text(first + offset));
  const isGlobal = /^(ISO|UUID|GUID|URI)$/i.test(type) && universal && !authorityNamed(universal).startsWith(AUTHORITY);
  const name = isGlobal ? universal : (local ?? universal);
  return name && authorityNamed(name);
}

export function identifierOf(
  value: string | undefined,
  system: string | undefined,
  type?: string,
): Identifier | undefined {
  if (!value) return undefined;
  return {
    type: type && { coding: [{ system: tableWith('0203', type), code: type.replace(/\s+/g, ' ') }] },
    system: system ?? conversion().authority ?? `${AUTHORITY}unknown`,
    value,
  };
}

/** Reads a CX. */
export function extendedIdentifier(field: Field, usualType?: string): Identifier | undefined {
  return identifierOf(field.text(1), authorityIn(field.part(4)), field.text(5) ?? usualType);
}

/** Reads an EI, from a field or a component. */
export function entityIdentifier(field: Field, type?: string): Identifier | undefined {
  return identifierOf(field.text(1), authorityIn(field, 2), type);
}

/**
 * Returns the identifiers by which a patient is matched: record numbers and the national identifier. Others, such as an
 * insurance number, can be shared or be a placeholder, and would then join two people.
 */
export function matchingIdentifiers(identifiers: Identifier[]): Identifier[] {
  const { nniSystem } = conversion().settings;
  const typeOf = ({ type }: Identifier): string =>
    (type as { coding: { code: string }[] } | undefined)?.coding[0]?.code ?? '';
  const wanted = identifiers.some((one) => RECORD_NUMBER.test(typeOf(one))) ? RECORD_NUMBER : /^$/;
  const matching = identifiers.filter((one) => one.system === nniSystem || wanted.test(typeOf(one)));
  return matching.length > 0 ? matching : identifiers.slice(0, 1);
}
