import type { FastifyRequest } from 'fastify';
import { JSON_TYPE, negotiate } from '#http';
import { NotAcceptable } from '#platform';
import { FHIR_JSON } from '../outcome.js';
import type { FhirRequest } from '../search/fhir-request.js';

export const FHIR_TYPES = [FHIR_JSON, JSON_TYPE, 'application/json+fhir'];
export const JSON_PATCH = 'application/json-patch+json';

export function mediaTypeFor(http: FastifyRequest, { query }: Pick<FhirRequest, 'query'>): string {
  const format = query
    .find(([name]) => name === '_format')?.[1]
    .replace(' ', '+')
    .replace(/;.*/, '');
  if (!format) return negotiate(http, FHIR_TYPES, '; fhirVersion=4.0');
  if (format === 'json' || FHIR_TYPES.includes(format)) return FHIR_JSON;
  throw new NotAcceptable(`_format must be json or ${FHIR_JSON}. XML and other formats are not supported.`);
}
