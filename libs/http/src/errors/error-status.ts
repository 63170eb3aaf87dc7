import { DomainError, type ErrorCategory } from '#platform';

const STATUSES: Record<ErrorCategory, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  'not-allowed': 405,
  'not-acceptable': 406,
  conflict: 409,
  gone: 410,
  'precondition-failed': 412,
  'too-large': 413,
  unsupported: 415,
  unprocessable: 422,
  'too-many': 429,
  internal: 500,
  'remote-failure': 502,
  unavailable: 503,
};
const CHALLENGE = 'Bearer realm="RAI API"';

export function httpStatusOf({ category }: DomainError): number {
  return STATUSES[category];
}

export function httpHeadersOf({ category, details }: DomainError): Record<string, string> {
  const headers: Record<string, string> = {};
  if (details.tokenFault) headers['www-authenticate'] = `${CHALLENGE}, error="${details.tokenFault}"`;
  else if (category === 'unauthenticated') headers['www-authenticate'] = CHALLENGE;
  if (details.retryAfterSeconds !== undefined) headers['retry-after'] = String(details.retryAfterSeconds);
  if (details.allowedMethods) headers.allow = details.allowedMethods.join(', ');
  if (details.supportedTypes) headers.accept = details.supportedTypes.join(', ');
  return headers;
}

/** Maps a status back to an error, for Nest's own exceptions and the examples in the OpenAPI document. */
export function errorWithStatus(status: number, message: string, details?: DomainError['details']): DomainError {
  const category = (Object.keys(STATUSES) as ErrorCategory[]).find((one) => STATUSES[one] === status);
  return new DomainError(category ?? 'invalid', message, details);
}
