import type { JsonObject } from '#fhir';
import type { XmlElement } from './xml.js';
import { all, attribute, first } from './elements.js';
import { wordsIn } from './narrative.js';
import { codeIn } from './tables.js';
import { periodIn } from './times.js';

const partsOf = (element: XmlElement, name: string): string[] =>
  all(element, name).flatMap((one) => wordsIn(one) ?? []);

const useOf = (element: XmlElement, table: string): string | undefined =>
  (attribute(element, 'use') ?? '')
    .split(' ')
    .map((code) => codeIn(table, code))
    .find(Boolean);

/** Reads a person's name (PN). */
export function nameIn(element: XmlElement): JsonObject | undefined {
  const family = partsOf(element, 'family').join(' ');
  const given = partsOf(element, 'given');
  const text = family || given.length > 0 ? undefined : attribute(element, '_');
  if (!family && given.length === 0 && !text) return undefined;
  const isFormer = all(element, 'family').every(({ qualifier }) => qualifier === 'BR') && family !== '';
  const use = useOf(element, 'nameUse') ?? (isFormer ? 'maiden' : undefined);
  const prefix = partsOf(element, 'prefix');
  const suffix = partsOf(element, 'suffix');
  return { use, text, family, given, prefix, suffix, period: periodIn(first(element, 'validTime')) };
}

export function displayOf(names: unknown): string | undefined {
  const [name] = all(names).map(nameIn).filter(Boolean);
  return name && [name.text, name.prefix, name.given, name.family].flat().filter(Boolean).join(' ');
}

/** Reads an address (AD). */
export function addressIn(element: XmlElement): JsonObject | undefined {
  const street = ['houseNumber', 'streetName'].flatMap((name) => partsOf(element, name)).join(' ');
  const address = {
    text: attribute(element, '_'),
    line: [street, ...partsOf(element, 'streetAddressLine')].filter(Boolean),
    city: wordsIn(element, 'city'),
    district: wordsIn(element, 'county'),
    state: wordsIn(element, 'state'),
    postalCode: wordsIn(element, 'postalCode'),
    country: wordsIn(element, 'country'),
  };
  if (!Object.values(address).flat().some(Boolean)) return undefined;
  return { use: useOf(element, 'addressUse'), ...address, period: periodIn(first(element, 'useablePeriod')) };
}

/** Reads a TEL, which should be a URL but is often a bare number. */
export function telecomIn(element: XmlElement): JsonObject | undefined {
  const text = attribute(element, 'value') ?? '';
  const [, scheme = '', rest = text] = /^([a-z-]+): ?(.*)$/i.exec(text) ?? [];
  if (!rest) return undefined;
  const system =
    codeIn('telecomSystem', scheme.toLowerCase()) ?? (scheme ? 'other' : rest.includes('@') ? 'email' : 'phone');
  return { system, value: system === 'url' || system === 'other' ? text : rest, use: useOf(element, 'telecomUse') };
}
