import { PassportStrategy } from '@nestjs/passport';
import { createLocalJWKSet, type JSONWebKeySet, jwtVerify } from 'jose';
import OAuth2Strategy from 'passport-oauth2';
import { type IdentityProvider, isSecureUrl, type Outbound, type OutboundRequest } from '#platform';
import type { IdpRequest } from './idp-request.js';
import type { Claims } from './idp-request.js';

const LEEWAY_SECONDS = 60;
const ENDPOINTS = ['authorization_endpoint', 'token_endpoint', 'jwks_uri'] as const;
const ALGORITHMS = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384'];

type Endpoints = Record<(typeof ENDPOINTS)[number], string> & { token_endpoint_auth_methods_supported?: string[] };
type Fetch = (url: string, request?: Partial<OutboundRequest>) => Promise<string>;
type Send = (
  method: 'POST',
  url: string,
  headers: Record<string, string>,
  body: string,
  token: unknown,
  done: (error: unknown, text?: string) => void,
) => void;
type Done = (error: null, result?: string) => void;

/** Passport's request. It is not the browser's: what it needs to remember is kept with the sign-in. */
interface Turn {
  query: Record<string, string>;
  sent: IdpRequest;
}

/** Passport tells these apart by how many parameters they have. */
const store = {
  store({ sent }: Turn, verifier: string, _state: unknown, _meta: unknown, done: Done): void {
    sent.verifier = verifier;
    done(null, sent.state);
  },
  verify({ sent }: Turn, state: string, _meta: unknown, done: Done): void {
    done(null, state === sent.state ? sent.verifier : undefined);
  },
};

/** The authorization code grant with state and PKCE, and OpenID Connect's checks of the id token on top. */
export class IdpStrategy extends PassportStrategy(OAuth2Strategy, 'identity-provider', 6) {
  private constructor(
    private readonly provider: IdentityProvider,
    private readonly endpoints: Endpoints,
    private readonly fetch: Fetch,
    callbackURL: string,
  ) {
    super({
      ...{ authorizationURL: endpoints.authorization_endpoint, tokenURL: endpoints.token_endpoint, callbackURL },
      ...{ clientID: provider.clientId, clientSecret: provider.clientSecret, scope: provider.scope },
      ...{ pkce: true, state: true, store: store as never, passReqToCallback: true },
    });
    // The library has an HTTP client of its own, and can send the secret only in the form.
    (this._oauth2 as unknown as { _request: Send })._request = (method, url, given, body, _token, done): void => {
      const [form, headers] = [new URLSearchParams(body), { ...given }];
      // OpenID Connect Discovery: a provider that lists no methods takes Basic.
      if (!endpoints.token_endpoint_auth_methods_supported?.includes('client_secret_post')) {
        form.delete('client_secret');
        headers.authorization = `Basic ${btoa([provider.clientId, provider.clientSecret].map(encodeURIComponent).join(':'))}`;
      }
      fetch(url, { method, headers, body: form.toString() }).then((text) => done(null, text), done);
    };
  }

  static async discover(provider: IdentityProvider, callbackURL: string, outbound: Outbound): Promise<IdpStrategy> {
    const limits = { milliseconds: 10_000, mostBytes: 1024 * 1024, trustedHost: new URL(provider.issuer).hostname };
    const fetch: Fetch = async (url, request) => {
      const { status, body } = await outbound.send(url, { ...limits, ...request });
      if (status !== 200)
        throw new Error(`It answered ${status}, ${/"error" *: *"(\w+)"/.exec(body)?.[1] ?? 'with no reason'}.`);
      return body;
    };
    const address = `${provider.issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
    const document = JSON.parse(await fetch(address)) as Endpoints & { issuer: string };
    if (document.issuer !== provider.issuer) throw new Error(`It calls itself ${document.issuer}.`);
    if (!ENDPOINTS.every((name) => isSecureUrl(document[name]))) throw new Error('Its endpoints are not all https.');
    return new IdpStrategy(provider, document, fetch, callbackURL);
  }

  /** Without a code it gives where to send the browser, and with one the user's claims. */
  run(sent: IdpRequest, query: Turn['query']): Promise<{ location?: string; claims?: Claims }> {
    return new Promise((resolve, reject) => {
      // As passport's middleware does, which would go on to write the redirect to the socket, ahead of the commit.
      const attempt = Object.assign(Object.create(this) as this, {
        redirect: (location: string) => resolve({ location }),
        success: (claims: Claims) => resolve({ claims }),
        fail: () => resolve({}),
        error: (error: Error & { oauthError?: Error }) => reject(error.oauthError ?? error),
      });
      attempt.authenticate({ query, sent } as never, { sent });
    });
  }

  override authorizationParams({ sent: { nonce, prompt, max_age } }: Pick<Turn, 'sent'>): object {
    return { nonce, ...(prompt && { prompt }), ...(max_age && { max_age }) };
  }

  async validate({ sent }: Turn, _access: string, _refresh: string, answer: { id_token?: string }): Promise<Claims> {
    const { issuer, clientId } = this.provider;
    // Sign-ins are rare enough to ask each time, which follows a rotation at once.
    const keys = createLocalJWKSet(JSON.parse(await this.fetch(this.endpoints.jwks_uri)) as JSONWebKeySet);
    const { payload } = await jwtVerify(answer.id_token ?? '', keys, {
      ...{ issuer, audience: clientId, algorithms: ALGORITHMS, clockTolerance: LEEWAY_SECONDS },
      requiredClaims: ['sub', 'exp', 'iat'],
    });
    if (payload.nonce !== sent.nonce) throw new Error("The id token's nonce is not this sign-in's.");
    if ((payload.azp ?? clientId) !== clientId) throw new Error('The id token was issued to another client.');
    if (sent.max_age && !(Number(payload.auth_time) + Number(sent.max_age) + LEEWAY_SECONDS >= Date.now() / 1000))
      throw new Error('The sign-in there is older than the max_age that the app asked for.');
    return payload;
  }
}
