import type { JsonWebKey, X509Certificate } from 'node:crypto';
import { type Client, type Configuration, errors, type KoaContextWithOIDC, Provider } from 'oidc-provider';
import { AUTH_METHODS } from '../client/auth-method.js';
import { allowsRedirect } from '../client/client-rules.js';
import type { SignInService } from '../sign-in/sign-in.service.js';
import { type BrowserParts, browserConfiguration } from './browser-configuration.js';
import { enrolledScope, grantedScope, resourceServerFor } from './granted-scope.js';
import { ASSERTION_ALGORITHMS, AUDIENCE, OAUTH_ROUTES } from './oauth.dto.js';
import { PASSWORD_PARAMETERS, passwordGrant } from './password-grant.js';
import type { ProviderStoreService } from './provider-store.service.js';

/** A family of refresh tokens ends this long after the sign-in, however often it is used. */
const FAMILY_SECONDS = 93 * 24 * 3600;
/** SMART allows five minutes, and one more is added for a clock that runs ahead. */
const MAX_ASSERTION_SECONDS = 360;

interface ProviderParts extends BrowserParts {
  accessTokenSeconds: number;
  signingKey: JsonWebKey;
  store: ProviderStoreService;
  signIn: SignInService;
  /** Returns the client certificate of the current request. */
  certificate: () => X509Certificate | undefined;
}

export function createProvider(parts: ProviderParts): Provider {
  const provider = new Provider(parts.issuer, { ...browserConfiguration(parts), ...configuration(parts) });
  // The provider is called in memory, with the public URL in the forwarding headers.
  provider.proxy = true;
  // The stored secret is a hash, where the provider expects the secret itself.
  provider.Client.prototype.compareClientSecret = function (this: Client, secret: string): Promise<boolean> {
    const hashes = [this.clientSecret, this.former_secret].filter((hash) => typeof hash === 'string');
    return parts.signIn.client(this.clientId, secret, hashes);
  };
  provider.Client.prototype.redirectUriAllowed = function (this: Client, uri: string): boolean {
    return allowsRedirect(this.registered_uris as string[], this.clientAuthMethod === 'none', uri);
  };
  provider.registerGrantType(
    'password',
    async (context, next) => {
      context.body = await passwordGrant(context, parts.signIn, parts.certificate());
      await next();
    },
    PASSWORD_PARAMETERS,
  );
  for (const event of ['grant.error', 'revocation.error', 'introspection.error']) provider.on(event, explainRefusal);
  return provider;
}

function configuration({ store, accessTokenSeconds, signingKey, certificate }: ProviderParts): Configuration {
  return {
    jwks: { keys: [signingKey] },
    adapter: (kind) =>
      store.adapterFor(
        kind,
        () =>
          new errors.InvalidGrant(`${kind === 'RefreshToken' ? 'refresh token' : 'authorization code'} already used`),
      ),
    routes: OAUTH_ROUTES,
    clientAuthMethods: [...AUTH_METHODS],
    enabledJWA: { clientAuthSigningAlgValues: [...ASSERTION_ALGORITHMS], idTokenSigningAlgValues: ['RS256'] },
    extraClientMetadata: { properties: ['enrolled_scope', 'registered_uris', 'former_secret'] },
    rotateRefreshToken: true,
    ttl: {
      AccessToken: accessTokenSeconds,
      ClientCredentials: accessTokenSeconds,
      IdToken: 3600,
      Grant: FAMILY_SECONDS,
      AuthorizationCode: 60,
      Interaction: 600,
      Session: 600,
      // The password grant makes its token outside the provider's context.
      RefreshToken: (context: KoaContextWithOIDC | undefined) =>
        context?.oidc.entities.Grant?.remainingTTL ?? FAMILY_SECONDS,
    },
    assertJwtClientAuthClaimsAndHeader(_context, { exp }) {
      if (!(Number(exp) <= Date.now() / 1000 + MAX_ASSERTION_SECONDS))
        throw new errors.InvalidClientAuth('exp must be at most five minutes ahead');
    },
    features: {
      devInteractions: { enabled: false },
      userinfo: { enabled: false },
      rpInitiatedLogout: { enabled: false },
      pushedAuthorizationRequests: { enabled: false },
      clientCredentials: { enabled: true },
      revocation: { enabled: true },
      mTLS: {
        enabled: true,
        certificateBoundAccessTokens: true,
        selfSignedTlsClientAuth: true,
        getCertificate: certificate,
      },
      introspection: {
        enabled: true,
        allowedPolicy: (_context, client, token) =>
          token.clientId === client.clientId ||
          (client.clientAuthMethod !== 'none' && enrolledScope(client).includes('client:read')),
      },
      resourceIndicators: {
        enabled: true,
        defaultResource: () => AUDIENCE,
        useGrantedResource: () => true,
        getResourceServerInfo({ oidc: { params = {}, entities, route } }, resource, client) {
          if (resource !== AUDIENCE) throw new errors.InvalidTarget("resource must be this server's URL, or left out");
          // This is the only hook that runs after the client is known and before its scope is read.
          if (params.grant_type === 'client_credentials' || route === 'authorization')
            params.scope = grantedScope(client, params.scope, route === 'authorization');
          const grant = entities.RefreshToken ?? entities.AuthorizationCode;
          return resourceServerFor(client, grant?.scope ?? String(params.scope));
        },
      },
    },
  };
}

/** Gives two refusals the codes that RFC 6749 section 5.2 names, and says why a grant or an assertion is invalid. */
function explainRefusal(context: KoaContextWithOIDC, error: errors.OIDCProviderError): void {
  const body = context.body as { error: string; error_description?: string };
  const isAssertion = error.error === 'invalid_client' && context.oidc.client && context.oidc.params?.client_assertion;
  if (error.error === 'invalid_grant' || isAssertion) body.error_description = error.error_detail;
  if (body.error_description?.startsWith('requested grant type is not allowed')) body.error = 'unauthorized_client';
  if (body.error_description?.startsWith('no client authentication mechanism')) {
    body.error = 'invalid_client';
    context.status = 401;
  }
}
