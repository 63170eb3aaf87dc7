import { type FieldError, Invalid, isLoopbackHost } from '#platform';
import { type AuthMethod, BY_SECRET } from './auth-method.js';
import type { Client } from './client.entity.js';

export const methodOf = (client: Client): AuthMethod => client.token_endpoint_auth_method ?? BY_SECRET;

export const hasSecret = (client: Client): boolean => methodOf(client).startsWith('client_secret');

export function requireConsistent(client: Client): void {
  const { grant_types, redirect_uris, jwks, jwks_uri, certificates } = client;
  const method = methodOf(client);
  const signsIn = grant_types.includes('authorization_code');
  const isPlain = (uri: string): boolean => new URL(uri).protocol === 'http:' && !isLoopbackHost(new URL(uri).hostname);
  const rules: [isWrong: unknown, field: string, message: string][] = [
    [signsIn && redirect_uris.length === 0, 'redirect_uris', 'are required for authorization_code'],
    [signsIn && redirect_uris.some(isPlain), 'redirect_uris', 'must not be plain http, except on loopback'],
    [
      method === 'none' && grant_types.some((grant) => grant === 'password' || grant === 'client_credentials'),
      'grant_types',
      'must be only authorization_code and refresh_token, as a public client cannot prove who it is',
    ],
    [method === 'private_key_jwt' && !jwks === !jwks_uri, 'jwks', 'or else jwks_uri is required for private_key_jwt'],
    [method !== 'private_key_jwt' && (jwks ?? jwks_uri), 'jwks', 'and jwks_uri are only for private_key_jwt'],
    [method === 'self_signed_tls_client_auth' && !certificates?.length, 'certificates', `are required for ${method}`],
  ];
  const errors = rules.flatMap(([isWrong, field, message]): FieldError[] => (isWrong ? [{ field, message }] : []));
  if (errors.length > 0) throw new Invalid(errors);
}

/** URIs match exactly. A public client's loopback URI without a port takes any, as a native app cannot choose one. */
export function allowsRedirect(registered: readonly string[], isPublic: boolean, uri: string): boolean {
  return registered.includes(uri) || (isPublic && URL.canParse(uri) && registered.includes(withoutLoopbackPort(uri)));
}

export function withoutLoopbackPort(uri: string): string {
  return uri.replace(/^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost)):\d{1,5}(?=\/|$)/, '$1');
}
