import { FhirJsonError, isResourceType, parseFhirJson } from '#fhir';
import { isId } from '#http';
import { Invalid, NotFound } from '#platform';
import { clip } from '#text';
import type { Query } from './query.js';

/** What a read, a search or an operation needs of a request. */
export interface FhirRequest {
  method: string;
  /** The path below the base, without a final `_search`: `Patient/1/_history`. */
  path: string;
  query: Query;
  body?: unknown;
  ifNoneMatch?: string;
  ifModifiedSince?: string;
  isLenient: boolean;
}

export function requireType(name = ''): string {
  if (isResourceType(name)) return name;
  throw new NotFound(
    `${clip(name, 60)} is not an R4 resource type. Types are case-sensitive, and listed at /fhir/metadata.`,
  );
}

export function requireId(id: string): string {
  if (isId(id)) return id;
  throw new Invalid('An id has 1 to 64 letters, digits, hyphens and dots.');
}

export function parseBody(text: string): unknown {
  try {
    return parseFhirJson(text);
  } catch (error) {
    throw error instanceof FhirJsonError ? new Invalid(`The body is not valid FHIR JSON: ${error.message}`) : error;
  }
}
