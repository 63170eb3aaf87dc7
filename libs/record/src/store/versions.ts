import { randomInt } from 'node:crypto';
import { parseFhirJson, type Resource } from '#fhir';
import type { Version } from './record.entity.js';

const KEY_EPOCH = Date.UTC(2026, 0, 1);
const KEYS_PER_MILLISECOND = 4096;
let lastKey = 0;

/** Keys rise with time and need no query. If two instances pick the same key, one transaction runs again. */
export function nextResourceKey(): number {
  const floor = (Date.now() - KEY_EPOCH) * KEYS_PER_MILLISECOND;
  lastKey = lastKey >= floor ? lastKey + 1 : floor + randomInt(KEYS_PER_MILLISECOND);
  return lastKey;
}

export function isLive<Row extends Pick<Version, 'method'>>(row: Row | null | undefined): row is Row {
  return row !== null && row !== undefined && row.method !== 'DELETE';
}

export function resourceOf({ content }: Pick<Version, 'content'>): Resource {
  return parseFhirJson(content) as Resource;
}

export function residentsOf({ residents }: Pick<Version, 'residents'>): string[] {
  return residents === '' ? [] : residents.split(' ');
}

export function sameResidents(some: string[], others: string[]): boolean {
  return new Set([...some, ...others]).size === some.length && some.length === others.length;
}

export const typeOf = (reference: string): string => reference.slice(0, reference.indexOf('/'));
export const idOf = (reference: string): string => reference.slice(reference.indexOf('/') + 1);
