import { createHash } from 'node:crypto';
import { createLocalJWKSet, type JSONWebKeySet, jwtVerify } from 'jose';
import { FORM_TYPE } from '#http';
import { type IdentityProvider, isSecureUrl, type Outbound, type OutboundRequest } from '#platform';

const LEEWAY_SECONDS = 60;
const ENDPOINTS = ['authorization_endpoint', 'token_endpoint', 'jwks_uri'] as const;
const ALGORITHMS = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384'];

type Endpoints = Record<(typeof ENDPOINTS)[number], string> & { token_endpoint_auth_methods_supported?: string[] };
type FetchJson = <T>(url: string, request?: Partial<OutboundRequest>) => Promise<T>;

export interface Freshness {
  prompt?: string;
  max_age?: string;
}

/** The values sent in one redirect to the provider, against which its response is checked. */
export interface IdpRequest extends Freshness {
  state: string;
  nonce: string;
  verifier: string;
}

export type Claims = Record<string, unknown>;

/**
 * OpenID Connect's authorization code flow, with PKCE. It is not a Passport strategy, because that would send its
 * redirect before the sign-in is committed, and would call the provider without the limits of `Outbound`.
 */
export class OidcClient {
  private constructor(
    private readonly provider: IdentityProvider,
    private readonly endpoints: Endpoints,
    private readonly fetchJson: FetchJson,
    private readonly redirectUri: string,
  ) {}

  static async discover(provider: IdentityProvider, redirectUri: string, outbound: Outbound): Promise<OidcClient> {
    const limits = { milliseconds: 10_000, maxBytes: 1024 * 1024, trustedHost: new URL(provider.issuer).hostname };
    async function fetchJson<T>(url: string, request?: Partial<OutboundRequest>): Promise<T> {
      const { status, body } = await outbound.send(url, { ...limits, ...request });
      if (status !== 200)
        throw new Error(`It answered ${status}, ${/"error" *: *"(\w+)"/.exec(body)?.[1] ?? 'with no reason'}.`);
      try {
        return JSON.parse(body) as T;
      } catch {
        // The parser's message would quote the body, which may hold a token.
        throw new Error('Its answer is not JSON.');
      }
    }
    const address = `${provider.issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
    const document = await fetchJson<Endpoints & { issuer: string }>(address);
    if (document.issuer !== provider.issuer) throw new Error(`It calls itself ${document.issuer}.`);
    if (!ENDPOINTS.every((name) => isSecureUrl(document[name]))) throw new Error('Its endpoints are not all https.');
    return new OidcClient(provider, document, fetchJson, redirectUri);
  }

  authorizationUrl({ state, nonce, verifier, prompt, max_age }: IdpRequest): string {
    const parameters = {
      response_type: 'code',
      client_id: this.provider.clientId,
      redirect_uri: this.redirectUri,
      scope: this.provider.scope,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
      state,
      nonce,
      prompt,
      max_age,
    };
    const url = new URL(this.endpoints.authorization_endpoint);
    for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
    return url.href;
  }

  /** Exchanges the code for an id token, and gives its claims once it is verified. */
  async claimsFor(code: string, sent: IdpRequest): Promise<Claims> {
    const { issuer, clientId } = this.provider;
    const idToken = await this.idTokenFor(code, sent.verifier);
    // Sign-ins are rare enough to fetch the keys each time, so a key rotation takes effect at once.
    const keys = createLocalJWKSet(await this.fetchJson<JSONWebKeySet>(this.endpoints.jwks_uri));
    const { payload } = await jwtVerify(idToken, keys, {
      issuer,
      audience: clientId,
      algorithms: ALGORITHMS,
      clockTolerance: LEEWAY_SECONDS,
      requiredClaims: ['sub', 'exp', 'iat'],
    });
    if (payload.nonce !== sent.nonce) throw new Error("The id token's nonce is not this sign-in's.");
    if ((payload.azp ?? clientId) !== clientId) throw new Error('The id token was issued to another client.');
    if (sent.max_age && !(Number(payload.auth_time) + Number(sent.max_age) + LEEWAY_SECONDS >= Date.now() / 1000))
      throw new Error('The sign-in there is older than the max_age that the app asked for.');
    return payload;
  }

  private async idTokenFor(code: string, verifier: string): Promise<string> {
    const { clientId, clientSecret } = this.provider;
    const headers: Record<string, string> = { 'content-type': FORM_TYPE };
    const form = new URLSearchParams({
      grant_type: 'authorization_code',
      client_id: clientId,
      redirect_uri: this.redirectUri,
      code,
      code_verifier: verifier,
    });
    // OpenID Connect Discovery says that a provider that lists no methods takes Basic.
    if (this.endpoints.token_endpoint_auth_methods_supported?.includes('client_secret_post'))
      form.set('client_secret', clientSecret);
    else headers.authorization = `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(':'))}`;

    const request = { method: 'POST', headers, body: form.toString() } as const;
    const { id_token = '' } = await this.fetchJson<{ id_token?: string }>(this.endpoints.token_endpoint, request);
    return id_token;
  }
}
