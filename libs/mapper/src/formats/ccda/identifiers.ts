import { conversion } from '../../engine/conversion.js';
import { AUTHORITY, authorityNamed } from '../hl7v2/identifiers.js';
import type { Identifier } from '../../engine/transaction/entry-key.js';
import { all, attribute } from './elements.js';
import { IDENTIFIER_SYSTEMS, NOT_RECORD_NUMBERS } from './tables.js';

const URI = 'urn:ietf:rfc:3986';
const PLACEHOLDER = /^(unk(nown)?|n\/?a|ni|none|null|[0-]+)$/i;

/** Reads each II. A root with no extension is the whole identifier, and becomes a URI. */
export function identifiersIn(ids: unknown): Identifier[] {
  return all(ids).flatMap((id): Identifier[] => {
    const root = attribute(id, 'root');
    const value = attribute(id, 'extension');
    if (id.nullFlavor) return [];
    if (!root) return value ? [{ system: conversion().authority, value }] : [];
    const known = IDENTIFIER_SYSTEMS.get(root);
    if (value) return [{ system: known ?? authorityNamed(root), value }];
    return known ? [] : [{ system: URI, value: authorityNamed(root) }];
  });
}

export const tokenOf = ({ system, value }: Identifier): string => `${system}|${value}`;

/** Whether the identifier surely names one thing. A bare OID is often the sender's own, put on everything. */
export function isSpecific({ system, value = '' }: Identifier): boolean {
  if (system === URI)
    return !value.startsWith('urn:oid:') && !value.startsWith(AUTHORITY) && !/^urn:uuid:[0-]+$/.test(value);
  return system !== undefined && !PLACEHOLDER.test(value);
}

/** Returns the identifiers by which a patient is matched. */
export const recordNumbers = (identifiers: Identifier[]): Identifier[] =>
  identifiers
    .filter((one) => one.system === conversion().settings.nniSystem || !NOT_RECORD_NUMBERS.test(one.system ?? ''))
    .filter(isSpecific);
