import { type Client, errors, type ResourceServer } from 'oidc-provider';
import { CONTEXT_SCOPES, OFFLINE_ACCESS } from '../privilege/context-scopes.js';
import { includesScope, isPatientScope } from '../privilege/smart-scopes.js';
import { AUDIENCE } from './oauth.dto.js';

/** Each scope may become a condition in the caller's queries. */
const MAX_SCOPES = 200;

export function enrolledScope(client: Client): string[] {
  return client.enrolled_scope as string[];
}

/** @param scope The granted scope. A token gets the part that the client is still enrolled with. */
export function resourceServerFor(client: Client, scope: string): ResourceServer {
  const allowed = scope.split(' ').filter((name) => isEnrolled(client, name));
  return { audience: AUDIENCE, accessTokenFormat: 'opaque', scope: allowed.join(' ') };
}

function isEnrolled(client: Client, name: string): boolean {
  return CONTEXT_SCOPES.has(name) || includesScope(enrolledScope(client), name);
}

const needsBrowser = (name: string): boolean =>
  isPatientScope(name) || (CONTEXT_SCOPES.has(name) && name !== OFFLINE_ACCESS);

/** No scope means all that the client was enrolled with and the grant can give. Asking for more is refused, not trimmed. */
export function grantedScope(client: Client, requested: unknown, inBrowser = false): string {
  const asked = typeof requested === 'string' ? [...new Set(requested.split(' ').filter(Boolean))] : [];
  if (asked.length > MAX_SCOPES) throw new errors.InvalidRequest(`scope must have at most ${MAX_SCOPES} names`);
  const beyond = asked.filter((scope) => !isEnrolled(client, scope));
  if (beyond.length > 0) {
    throw new errors.InvalidScope('the client is not enrolled with the requested scope', beyond.join(' '));
  }
  const misplaced = inBrowser ? [] : asked.filter(needsBrowser);
  if (misplaced.length > 0)
    throw new errors.InvalidScope('the requested scope needs the authorization_code grant', misplaced.join(' '));
  const granted = asked.length > 0 ? asked : enrolledScope(client).filter((scope) => inBrowser || !needsBrowser(scope));
  return granted.join(' ');
}
