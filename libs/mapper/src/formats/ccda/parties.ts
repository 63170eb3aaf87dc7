import { isJsonObject, type JsonObject } from '#fhir';
import type { XmlElement } from './xml.js';
import { type Identifier, keyByIdentifiers, share } from '../../engine/transaction/entry-key.js';
import { addressIn, displayOf, nameIn, telecomIn } from './demographics.js';
import { perDocument } from './document.js';
import { all, descendantsOf, first } from './elements.js';
import { identifiersIn, isSpecific, tokenOf } from './identifiers.js';
import { wordsIn } from './narrative.js';
import { NPI } from './tables.js';

/** Only one identifier is stored. With more, one person could be created twice and then match twice. */
function identifierOf(party: unknown): Identifier | undefined {
  const identifiers = identifiersIn(all(party, 'id')).filter(isSpecific);
  return identifiers.find(({ system }) => system === NPI) ?? identifiers[0];
}

/** The first role that names a person for each id. Later ones may give the id alone. */
const people = perDocument(({ data, entries }) => {
  const header = { ...first(data, 'ClinicalDocument'), component: undefined };
  const named = new Map<string, XmlElement>();
  for (const role of descendantsOf([header, ...[...entries.values()].flat()])) {
    if (!role.assignedPerson || !displayOf(all(role, 'assignedPerson.name'))) continue;
    for (const token of identifiersIn(role.id).map(tokenOf)) if (!named.has(token)) named.set(token, role);
  }
  return named;
});
const patientIds = perDocument(({ data }) =>
  identifiersIn(all(data, 'ClinicalDocument.recordTarget.patientRole.id')).map(tokenOf),
);
const organizationNames = perDocument(() => new Map<string, string>());

function contactsOf(party: unknown): { telecom: JsonObject[]; address: JsonObject[] } {
  return {
    telecom: all(party, 'telecom').map(telecomIn).filter(isJsonObject),
    address: all(party, 'addr').map(addressIn).filter(isJsonObject),
  };
}

/** Compares the family name and the first initial, where both roles have them. */
function areOthers(...roles: XmlElement[]): boolean {
  const differ = (path: string, length?: number): boolean =>
    new Set(roles.flatMap((role) => wordsIn(role, path)?.slice(0, length).toLowerCase() ?? [])).size > 1;
  return differ('assignedPerson.name.family') || differ('assignedPerson.name.given', 1);
}

/** Returns a reference for an assigned role. It holds only a name if the role has no id, or has somebody else's. */
export function practitionerIn(role: XmlElement): JsonObject | undefined {
  const own = identifierOf(role);
  const known = own && people().get(tokenOf(own));
  const display = displayOf(all([role, known], 'assignedPerson.name'));
  if (!display) {
    const other =
      wordsIn(role, 'assignedAuthoringDevice.softwareName') ?? wordsIn(role, 'representedOrganization.name');
    return other ? { display: other } : own && { identifier: own };
  }
  if (!own || !known || areOthers(role, known) || patientIds().includes(tokenOf(own))) return { display };
  const identifier = [own.system === NPI ? own : (identifierOf(known) ?? own)];
  const name = all(known, 'assignedPerson.name').map(nameIn);
  return {
    ...share(keyByIdentifiers('Practitioner', identifier), { identifier, name, ...contactsOf(known) }),
    display,
  };
}

export function organizationIn(party: XmlElement): JsonObject | undefined {
  const identifier = identifierOf(party) ?? identifiersIn(party.id)[0];
  const name = wordsIn(party, 'name');
  if (!name) return identifier && { identifier };
  if (!identifier?.system) return { display: name };
  const key = keyByIdentifiers('Organization', [identifier]);
  if ((organizationNames().get(key.url) ?? name) !== name) return { display: name };
  organizationNames().set(key.url, name);
  // R4 does not allow the use `home` for an organization.
  const atWork = (one: JsonObject): JsonObject => (one.use === 'home' ? { ...one, use: undefined } : one);
  const { telecom, address } = contactsOf(party);
  const elements = { identifier: [identifier], name, telecom: telecom.map(atWork), address: address.map(atWork) };
  return { ...share(key, elements), display: name };
}
