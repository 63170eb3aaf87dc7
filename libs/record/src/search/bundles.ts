import { newId } from '#database';
import { stringifyFhirJson, type Subset, subsetOf, warningAt } from '#fhir';
import { isoInstant, auditContext } from '#platform';
import type { Version } from '../store/record.entity.js';
import { residentsOf, resourceOf } from '../store/versions.js';
import { outcomeOf } from '../outcome.js';

// Responses are put together from stored text, which is neither parsed nor changed on the way out.

export type Shown = Pick<Version, 'reference' | 'content' | 'residents'>;

/** Returns a resource's text for the caller, and adds its residents to the audit event. */
export function disclose(row: Shown, subset?: Subset): string {
  auditContext().concerns(...residentsOf(row));
  return subset ? stringifyFhirJson(subsetOf(resourceOf(row), subset)) : row.content;
}

/** Serializes an object with one more property, whose value is already JSON text. */
export function withText(object: object, name: string, text: string | undefined): string {
  const json = JSON.stringify(object);
  return text === undefined ? json : `${json.slice(0, -1)}${json === '{}' ? '' : ','}"${name}":${text}}`;
}

export function bundle(
  type: string,
  entries: string[],
  { self, next, total }: { self?: string; next?: string; total?: number } = {},
): string {
  const link = self && [{ relation: 'self', url: self }, ...(next ? [{ relation: 'next', url: next }] : [])];
  const head = { resourceType: 'Bundle', id: newId(), type, timestamp: isoInstant(Date.now()), total, link };
  return withText(head, 'entry', entries.length > 0 ? `[${entries.join(',')}]` : undefined);
}

/** Returns a Bundle's text in pieces, because joining tens of megabytes at once would block the event loop. */
export function bundleInPieces(type: string, entries: string[]): string[] {
  const head = bundle(type, []);
  if (entries.length === 0) return [head];
  return [`${head.slice(0, -1)},"entry":[`, ...entries.map((entry, index) => (index > 0 ? `,${entry}` : entry)), ']}'];
}

const MATCH = '{"mode":"match"}';
const INCLUDE = '{"mode":"include"}';

export interface SearchsetParts {
  base: string;
  self: string;
  next?: string;
  total?: number;
  matches: (Shown & { search?: object })[];
  included?: Shown[];
  subset?: Subset;
  /** Parameters that were dropped. */
  ignored?: string[];
}

export function searchset({ base, matches, included = [], subset, ignored = [], ...paging }: SearchsetParts): string {
  // A stored reference is a type and an id, which need no escapes.
  const start = `{"fullUrl":${JSON.stringify(base).slice(0, -1)}/`;
  const entry = (row: Shown, search: string, part?: Subset): string =>
    `${start}${row.reference}","search":${search},"resource":${disclose(row, part)}}`;
  const warnings = ignored.map((name) =>
    warningAt('', `The parameter ${name} is not known, and was ignored.`, 'not-supported'),
  );
  const entries = [
    ...matches.map((row) => entry(row, row.search ? JSON.stringify({ mode: 'match', ...row.search }) : MATCH, subset)),
    // `_elements` names elements of the type that was searched.
    ...included.map((row) => entry(row, INCLUDE, subset && 'summary' in subset ? subset : undefined)),
    ...(warnings.length > 0
      ? [JSON.stringify({ fullUrl: `urn:uuid:${newId()}`, search: { mode: 'outcome' }, resource: outcomeOf(warnings) })]
      : []),
  ];
  return bundle('searchset', entries, paging);
}
