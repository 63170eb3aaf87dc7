import type { MergeRules } from '#fhir';
import { expectedVersions } from '#http';
import { NotFound } from '#platform';
import type { FhirRequest } from '../search/fhir-request.js';
import { parseQuery, requireKnown } from '../search/query.js';
import { GENERAL_PARAMETERS } from '../search/result-options.js';
import type { WriteMethod } from '../store/record.entity.js';
import { resourceIn, type WriteRequest } from '../write/write-request.js';

/** A whole request, whether it came over HTTP or as an entry of a Bundle. */
export interface RestRequest extends FhirRequest {
  segments: string[];
  ifMatch?: string;
  ifNoneExist?: string;
  merge?: MergeRules;
  /** What `Prefer: return=` asks for, in lower case. */
  returns?: string;
}

export function addressOf(url: string): Pick<RestRequest, 'path' | 'segments' | 'query'> {
  const mark = url.indexOf('?');
  const segments = (mark < 0 ? url : url.slice(0, mark))
    .split('/')
    .filter(Boolean)
    .map((segment) => segment.replace(/^%24/, '$'));
  const path = (segments.at(-1) === '_search' ? segments.slice(0, -1) : segments).join('/');
  return { path, segments, query: mark < 0 ? [] : parseQuery(url.slice(mark + 1)) };
}

/** @param id Empty for a create or a conditional write. */
export function writeRequestOf(request: RestRequest, type: string, id: string): WriteRequest {
  const { query, body, ifMatch, ifNoneExist } = request;
  const method = request.method as WriteMethod;
  const isConditional = !id && method !== 'POST';
  if (!isConditional) requireKnown(query, GENERAL_PARAMETERS, false);
  // Some clients send the whole URL of the search.
  const unlessExists = ifNoneExist === undefined ? undefined : parseQuery(ifNoneExist.replace(/^[^?=]*\?/, ''));
  return {
    method,
    type,
    id: id || undefined,
    condition: method === 'POST' ? unlessExists : isConditional ? query : undefined,
    resource: method === 'POST' || method === 'PUT' ? resourceIn(body, type, id || undefined) : undefined,
    patch: method === 'PATCH' ? body : undefined,
    merge: method === 'PUT' ? request.merge : undefined,
    expected: expectedVersions(ifMatch),
    mustExist: ifMatch !== undefined && method !== 'POST',
    mustBeNew: request.ifNoneMatch?.trim() === '*',
  };
}

export function noSuchInteraction(type: string): NotFound {
  return new NotFound(`There is no such interaction or operation on ${type}. They are listed at /fhir/metadata.`);
}
