import { FhirJsonError, isResourceType, type MergeRules, parseFhirJson } from '#fhir';
import { isId } from '#http';
import { Invalid, NotFound } from '#platform';
import { clip } from '#text';
import { parseQuery, type Query } from './query.js';

/** An interaction, whether it came over HTTP or as an entry of a Bundle. */
export interface FhirRequest {
  method: string;
  /** Below the base, without a final `_search`: `Patient/1/_history`. */
  path: string;
  segments: string[];
  /** Whether it is a POST to `_search`. */
  isPostedSearch: boolean;
  query: Query;
  body?: unknown;
  ifMatch?: string;
  ifNoneMatch?: string;
  ifNoneExist?: string;
  ifModifiedSince?: string;
  merge?: MergeRules;
  isLenient: boolean;
  returns?: string;
}

export function addressOf(url: string): Pick<FhirRequest, 'path' | 'segments' | 'isPostedSearch' | 'query'> {
  const mark = url.indexOf('?');
  const [path, query] = mark < 0 ? [url, []] : [url.slice(0, mark), parseQuery(url.slice(mark + 1))];
  const segments = path
    .split('/')
    .filter(Boolean)
    .map((segment) => segment.replace(/^%24/, '$'));
  const isPostedSearch = segments.at(-1) === '_search';
  if (isPostedSearch) segments.pop();
  return { path: segments.join('/'), segments, isPostedSearch, query };
}

/** Searches and operations are POSTed too, but change nothing. */
export function isRead({ method, segments, isPostedSearch }: FhirRequest): boolean {
  return (
    method === 'GET' ||
    method === 'HEAD' ||
    (method === 'POST' && (isPostedSearch || segments.some((segment) => segment.startsWith('$'))))
  );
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
