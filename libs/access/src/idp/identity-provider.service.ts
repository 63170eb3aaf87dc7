import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { PublicUrl } from '#http';
import { auditContext, Forbidden, Invalid, Log, Outbound, randomSecret, Settings, Unavailable } from '#platform';
import { clip } from '#text';
import { IDP_CALLBACK_PATH } from '../oauth/oauth.dto.js';
import type { Claims, Freshness, IdpRequest, OidcClient } from './oidc-client.js';

/** Signs staff in at the customer's own OpenID Connect provider. */
@Injectable()
export class IdentityProviderService {
  private discovered: Promise<OidcClient> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly url: PublicUrl,
    private readonly outbound: Outbound,
    private readonly log: Log,
  ) {}

  /** @param uid The id of the sign-in, which the `state` parameter leads back to. */
  async start(
    uid: string,
    { prompt = this.settings.identityProvider?.prompt, max_age }: Freshness,
  ): Promise<{ request: IdpRequest; location: string }> {
    const verifier = randomBytes(32).toString('base64url');
    const request = { state: `${uid}.${randomSecret()}`, nonce: randomSecret(), verifier, prompt, max_age };
    return { request, location: (await this.client()).authorizationUrl(request) };
  }

  async finish(request: IdpRequest | undefined, query: URLSearchParams): Promise<Claims> {
    const { issuer } = this.settings.identityProvider ?? {};
    if (request?.state !== query.get('state') || (query.get('iss') ?? issuer) !== issuer)
      throw refused('unexpected answer', 'This is not the answer that was awaited from the identity provider.');
    const code = query.get('code');
    if (!code) {
      const cause = [query.get('error') ?? 'no reason', query.get('error_description') ?? []].flat().join(', ');
      throw refused('refused there', `The identity provider refused: ${clip(cause, 400)}`);
    }

    const client = await this.client();
    return client.claimsFor(code, request).catch((error: unknown) => {
      // The messages name the check that failed, and hold nothing of the user.
      this.log.warn("the identity provider's answer was not accepted", { cause: clip((error as Error).message, 200) });
      throw refused('not verified', "The identity provider's answer could not be verified.");
    });
  }

  /** Discovery runs on first use, so that the server starts while the provider is down. A failure is retried. */
  private client(): Promise<OidcClient> {
    const provider = this.settings.identityProvider;
    if (!provider) throw new Invalid('No identity provider is set up.');
    return (this.discovered ??= import('./oidc-client.js')
      .then(({ OidcClient }) => OidcClient.discover(provider, this.url.base + IDP_CALLBACK_PATH, this.outbound))
      .catch((error: unknown) => {
        this.discovered = undefined;
        this.log.warn('RAI_IDP_ISSUER could not be discovered', { cause: clip((error as Error).message, 200) });
        throw new Unavailable('The identity provider cannot be reached.');
      }));
  }
}

export function refused(detail: string, message: string): Forbidden {
  auditContext().deny(`identity provider: ${detail}`);
  return new Forbidden(message);
}
