import { STATUS_CODES } from 'node:http';
import type { ErrorForm } from '#http';
import { isoInstant } from '#platform';
import { FHIR_JSON, issuesOf, outcomeOf } from '../outcome.js';
import type { Version } from '../store/record.entity.js';

export interface FhirResponse {
  status: number;
  /** A resource's JSON. */
  text?: string;
  /** The response to a Bundle comes in pieces, in place of `text`. */
  pieces?: string[];
  /** The version that was read or written. */
  version?: Pick<Version, 'reference' | 'version' | 'updated_at'>;
  /** Whether the response gives the location of that version. */
  locates?: boolean;
  outcome?: object;
}

export const etagOf = ({ version }: Pick<Version, 'version'>): string => `W/"${version}"`;
export const locationOf = ({ reference, version }: Pick<Version, 'reference' | 'version'>): string =>
  `${reference}/_history/${version}`;

/** The `response` of a Bundle's entry. */
export function entryResponse({ status, version, locates, outcome }: FhirResponse): object {
  return {
    status: `${status} ${STATUS_CODES[status]}`,
    location: version && locates ? locationOf(version) : undefined,
    etag: version && etagOf(version),
    lastModified: version && isoInstant(version.updated_at),
    outcome,
  };
}

export const outcomeForm: ErrorForm = (error) => ({ type: FHIR_JSON, body: outcomeOf(issuesOf(error)) });
