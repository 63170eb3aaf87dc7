import type { JsonWebKey } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Response } from 'light-my-request';
import type { Provider } from 'oidc-provider';
import { FORM_TYPE, JSON_TYPE, PublicUrl } from '#http';
import { type RequestContext, requestContext, KeyRing, Settings } from '#platform';
import { LaunchService } from '../launch/launch.service.js';
import { SignInService } from '../sign-in/sign-in.service.js';
import { SigningKeyService } from '../signing/signing-key.service.js';
import { UserRepository } from '../user/user.repository.js';
import { ClientMetadataService } from './client-metadata.service.js';
import { ProviderStoreService } from './provider-store.service.js';

export type ProviderResponse = Response;

interface Hosted {
  provider: Provider;
  handle: ReturnType<Provider['callback']>;
}

/**
 * Calls oidc-provider in memory. Mounted on the socket, it would send a token before that token and its audit event
 * are committed, and a transaction that is tried again could not give it the request a second time.
 */
@Injectable()
export class ProviderHostService {
  private loaded: { signingKey: JsonWebKey; hosted: Promise<Hosted> } | undefined;
  private readonly errors = new WeakMap<RequestContext, Error>();

  constructor(
    private readonly store: ProviderStoreService,
    private readonly clients: ClientMetadataService,
    private readonly signIn: SignInService,
    private readonly users: UserRepository,
    private readonly launches: LaunchService,
    private readonly keys: SigningKeyService,
    private readonly ring: KeyRing,
    private readonly url: PublicUrl,
    private readonly settings: Settings,
  ) {}

  async provider(): Promise<Provider> {
    return (await this.hosted()).provider;
  }

  /** Sends a POST if there is a form, and a GET otherwise. */
  async call(
    path: string,
    headers: { authorization?: string; cookie?: string },
    form?: string,
  ): Promise<ProviderResponse> {
    const { handle } = await this.hosted();
    // The import is lazy because Jest cannot load it before Node 24.9, and unit tests import this library.
    const { inject } = await import('light-my-request');
    const { host, protocol, pathname } = new URL(this.url.base);
    const given = Object.entries({ ...headers, 'content-type': form ? FORM_TYPE : undefined }).filter(
      ([, value]) => value,
    );
    const response = await inject(
      (request, reply) => void handle(Object.assign(request, { baseUrl: pathname.replace(/\/$/, '') }), reply),
      {
        method: form === undefined ? 'GET' : 'POST',
        url: path,
        headers: { ...Object.fromEntries(given), accept: JSON_TYPE, host, 'x-forwarded-proto': protocol.slice(0, -1) },
        payload: form,
      },
    );
    const error = this.errors.get(requestContext());
    if (this.errors.delete(requestContext()) && error) throw error;
    return response;
  }

  /**
   * Loads on first use, as the library is heavy and the issuer is unknown until the server listens. A new key reloads
   * it.
   */
  private hosted(): Promise<Hosted> {
    const signingKey = this.keys.current;
    if (this.loaded?.signingKey !== signingKey) this.loaded = { signingKey, hosted: this.load(signingKey) };
    return this.loaded.hosted;
  }

  private async load(signingKey: JsonWebKey): Promise<Hosted> {
    const { createProvider } = await import('./create-provider.js');
    const { store, signIn, users, launches } = this;
    const provider = createProvider({
      store,
      signIn,
      users,
      launches,
      signingKey,
      issuer: this.url.base,
      accessTokenSeconds: this.settings.accessTokenSeconds,
      cookieKeys: this.ring.derive('cookies'),
      certificate: () => this.clients.backChannels.get(requestContext())?.certificate,
    });
    // The provider turns our own errors into a bare 500. Rethrown, a deadlock is retried and an outage is a 503.
    provider.on('server_error', (_context, error) => this.errors.set(requestContext(), error));
    return { provider, handle: provider.callback() };
  }
}
