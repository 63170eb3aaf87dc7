import type { X509Certificate } from 'node:crypto';
import { errors, type KoaContextWithOIDC } from 'oidc-provider';
import { thumbprintOf } from '#http';
import type { SignInService } from '../sign-in/sign-in.service.js';
import { grantedScope, resourceServerFor } from './granted-scope.js';
import { AUDIENCE } from './oauth.dto.js';

export const PASSWORD_PARAMETERS = ['username', 'password', 'scope'];

/** RFC 6749 section 4.3. The provider has already authenticated the client and checked that it may use this grant. */
export async function passwordGrant(
  { oidc }: KoaContextWithOIDC,
  signIn: SignInService,
  certificate?: X509Certificate,
): Promise<object> {
  const { provider, client, params: { username, password, scope: requested } = {} } = oidc;
  if (!client || typeof username !== 'string' || typeof password !== 'string') {
    throw new errors.InvalidRequest('username and password are required');
  }
  const scope = grantedScope(client, requested);
  const user = await signIn.user(username, password);
  if (!user) throw new errors.InvalidGrant('the username or password is wrong, or the user is not active');

  const grant = new provider.Grant({ accountId: user.id, clientId: client.clientId });
  grant.addResourceScope(AUDIENCE, scope);
  const family = { accountId: user.id, client, grantId: await grant.save(), gty: 'password', scope };
  const access = new provider.AccessToken({ ...family, resourceServer: resourceServerFor(client, scope) });
  if (certificate && client.tlsClientCertificateBoundAccessTokens) access['x5t#S256'] = thumbprintOf(certificate);
  const refresh =
    client.grantTypeAllowed('refresh_token') && new provider.RefreshToken({ ...family, resource: AUDIENCE });
  return {
    access_token: await access.save(),
    expires_in: access.expiration,
    refresh_token: refresh ? await refresh.save() : undefined,
    scope,
    token_type: access.tokenType,
  };
}
