import { fittedPeriod, type JsonObject } from '#fhir';
import { conversion, ConversionError } from '../../engine/conversion.js';
import { dateTimeOf, isBackwards, readTimestamp } from '../../engine/time/timestamp.js';
import { keyByIdentifiers, keyByParts, share } from '../../engine/transaction/entry-key.js';
import type { Field } from './field.js';
import { authorityIn, identifierOf, isOid, tableWith, V2_TABLE } from './identifiers.js';
import { CODING_SYSTEMS, TABLES } from './tables.js';

export const LOCAL_CODES = 'urn:rai-api:code-system:';

const present = (...texts: (string | undefined)[]): string[] => texts.filter((text) => text !== undefined);

export const codeIn = (table: string, text = ''): string | undefined => TABLES.get(table)?.get(text.toUpperCase());

/** @param isVital If true, an unreadable time refuses the message instead of being left out with a warning. */
export function dateTimeIn(field: Field | undefined, isVital = false): string | undefined {
  const text = field?.text();
  if (!field || !text || /^0+$/.test(text)) return undefined;
  const timestamp = readTimestamp(text);
  if (timestamp) return dateTimeOf(timestamp, conversion().zone);
  const problem = `${field.place} is not a real time of the form YYYYMMDDHHMMSS+ZZZZ`;
  if (isVital) throw new ConversionError('input', `${problem}.`);
  conversion().warn(`${problem}, and was left out.`);
  return undefined;
}

export function periodOf(from: Field | undefined, to: Field | undefined, isVital = false): JsonObject | undefined {
  const start = dateTimeIn(from, isVital);
  const end = dateTimeIn(to, isVital);
  if (!start || !end || !isBackwards(start, end)) return (start ?? end) ? fittedPeriod({ start, end }) : undefined;
  const problem = `${to?.place} is before ${from?.place}`;
  if (isVital) throw new ConversionError('input', `${problem}.`);
  conversion().warn(`${problem}, and was left out.`);
  return { start };
}

function systemOf(name: string | undefined, oid: string | undefined): string | undefined {
  const known = name && (CODING_SYSTEMS.get(name.toUpperCase()) ?? /^HL7(\d{4})$/.exec(name)?.[1]);
  if (known) return known.length === 4 ? V2_TABLE + known : known;
  const universal = present(oid, name).find(isOid);
  if (universal) return `urn:oid:${universal}`;
  if (!name) return undefined;
  return /^(urn:|https?:\/\/)\S+$/.test(name) ? name : LOCAL_CODES + encodeURIComponent(name);
}

/** A CE, CWE or CNE. `table` is HL7's for the field, whose codes need no coding system. `method` names one from another field. */
export function conceptIn(field: Field, table?: string, method?: string): JsonObject {
  const coding = (first: number, oid: number, usual?: string): JsonObject[] => {
    const code = field.text(first)?.replace(/\s+/g, ' ');
    if (!code) return [];
    const system =
      systemOf(field.text(first + 2), field.text(oid)) ??
      (usual && tableWith(usual, code)) ??
      systemOf(first === 1 ? method : undefined, undefined);
    return [{ system, code, display: field.text(first + 1) }];
  };
  return {
    coding: [...coding(1, 14, table), ...coding(4, 17), ...coding(10, 20)],
    text: field.text(9) ?? field.text(2) ?? field.text(5),
  };
}

/** The first code or text that a CWE has, counting its alternates. */
export const nameOf = (field: Field): string | undefined =>
  present(...[1, 2, 4, 5, 9, 10].map((n) => field.text(n)))[0];

/** The text of each repeat of a CWE, or else its code. */
export const wordsOf = (field: Field | undefined): string =>
  (field?.Repeats ?? []).map((one) => one.text(2) ?? one.text(5) ?? nameOf(one)).join(' ');

/** A local code may be a catch-all, such as "other", so its text tells things apart too. */
export function termOf(field: Field): string | undefined {
  const isKnown = CODING_SYSTEMS.has(field.text(3) ?? '') && field.text(1);
  return [field.text(1), field.text(isKnown ? 3 : 2)].join(' ').trim() || undefined;
}

/** Reads an XPN or, from its second component on, an XCN. */
export function nameIn(field: Field, skipped = 0): JsonObject | undefined {
  const text = (number: number): string | undefined => field.text(number + skipped);
  const family = field.part(1 + skipped);
  const name = {
    family:
      family?.text(1) ??
      (present(family?.text(2), family?.text(3), family?.text(4), family?.text(5)).join(' ') || undefined),
    given: present(text(2), text(3)),
    prefix: present(text(5)),
    suffix: present(text(4), text(6), field.text(skipped ? 21 : 14)),
  };
  if (!name.family && name.given.length === 0) return undefined;
  return skipped
    ? name
    : { use: codeIn('nameUse', text(7)), ...name, period: periodOf(field.part(12), field.part(13)) };
}

export function addressIn(field: Field): JsonObject | undefined {
  const street = field.part(1);
  const first =
    street?.text(1) && !street.text(2)
      ? street.text(1)
      : present(street?.text(1), street?.text(2), street?.text(3)).join(' ');
  const address = {
    line: present(first, field.text(2)).filter(Boolean),
    city: field.text(3),
    district: field.part(9)?.text(2) ?? field.part(9)?.text(1),
    state: field.text(4),
    postalCode: field.text(5),
    country: field.text(6),
  };
  if (
    Object.values(address)
      .flat()
      .every((part) => !part)
  )
    return undefined;
  const type = field.text(7);
  const period = periodOf(field.part(13), field.part(14));
  return { use: codeIn('addressUse', type), type: type === 'M' ? 'postal' : undefined, ...address, period };
}

/** Reads an XTN. `use` is the purpose of its field. */
export function contactPointIn(field: Field, use?: string): JsonObject | undefined {
  const [kind, email, country, area, local, extension] = [3, 4, 5, 6, 7, 8].map((number) => field.text(number));
  const parts = local && present(country && `+${country.replace('+', '')}`, area, local, extension && `x${extension}`);
  const number = field.text(1) ?? (parts ? parts.join(' ') : field.text(12));
  const value = email?.includes('@') ? email : (number ?? email);
  if (!value) return undefined;
  const named = codeIn('contactSystem', kind) ?? 'phone';
  const system = value.includes('@') ? 'email' : named === 'email' ? 'other' : named;
  return { system, value, use: kind === 'CP' && use !== 'work' ? 'mobile' : use };
}

/** Reads an XCN as a reference. Only one with an id becomes a Practitioner, as a name does not identify a person. */
export function practitionerIn(field: Field): JsonObject | undefined {
  const name = nameIn(field, 1);
  const display = name && [name.prefix, name.given, name.family].flat().filter(Boolean).join(' ');
  const type = field.text(13);
  const isNpi = type === 'NPI' || field.text(9) === 'NPI';
  const identifier = identifierOf(
    field.text(1),
    isNpi ? 'http://hl7.org/fhir/sid/us-npi' : authorityIn(field.part(9)),
    type,
  );
  if (!identifier) return display ? { display } : undefined;
  return {
    ...share(keyByIdentifiers('Practitioner', [identifier]), { identifier: [identifier], name: [name] }),
    display,
  };
}

/** Reads a PL as a reference to its most exact place. */
export function locationIn(field: Field): JsonObject | undefined {
  const levels = (
    [
      [4, 'si'],
      [7, 'bu'],
      [8, 'lvl'],
      [1, 'wa'],
      [2, 'ro'],
      [3, 'bd'],
    ] as const
  ).flatMap(([number, code]) => {
    const name = field.part(number)?.text(1) ?? field.part(number)?.text(2);
    return name ? { number, code, name } : [];
  });
  const path = [conversion().authority ?? ''];
  let reference: JsonObject | undefined;
  for (const { number, code, name } of levels) {
    path.push(`${number} ${name}`);
    const key = keyByParts('Location', path);
    const physicalType = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/location-physical-type', code }] };
    reference = share(key, { identifier: [key.identifier], name, mode: 'instance', physicalType, partOf: reference });
  }
  const display = field.text(9) ?? levels.map(({ name }) => name).join(', ');
  return display ? { ...reference, display } : undefined;
}
