import type { Issue } from '#fhir';
import { HttpResponse } from '#http';
import { FHIR_JSON, outcomeOf } from '#record';

export const jobPath = (id: string): `/${string}` => `/fhir/_jobs/${id}`;

export const accepted = (message: string, headers?: Record<string, string>): HttpResponse<string> =>
  outcome(202, { severity: 'information', code: 'informational', path: '', message }, headers);

export const failed = (message: string): HttpResponse<string> =>
  outcome(500, { severity: 'error', code: 'processing', path: '', message });

function outcome(status: number, issue: Issue, headers?: Record<string, string>): HttpResponse<string> {
  const body = JSON.stringify(outcomeOf([issue]));
  return new HttpResponse(status, body, { ...headers, 'content-type': `${FHIR_JSON}; charset=utf-8` });
}
