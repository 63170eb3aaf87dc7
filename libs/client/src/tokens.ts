import type { components } from './schema.js';

export interface Tokens {
  access_token: string;
  refresh_token?: string;
  /** When to renew the token, in epoch milliseconds. */
  renew_at?: number;
}

export type Auth =
  /** An API key, or a token that you renew yourself. */
  | { token: string }
  /** A system acting for itself. */
  | { clientId: string; clientSecret: string; scope?: string }
  /** A user who has signed in. A refresh token works once, so keep the new pair that `onTokens` gets. */
  | { clientId: string; clientSecret?: string; tokens: Tokens; onTokens?: (tokens: Tokens) => void };

type Grant = (form: URLSearchParams, isRepeatable: boolean) => Promise<Response>;

/** Holds the access token, and renews it once however many requests are waiting. */
export class TokenKeeper {
  private tokens: Tokens | undefined;
  private renewal: Promise<Tokens> | undefined;

  constructor(
    private readonly auth: Auth,
    private readonly grant: Grant,
  ) {
    if ('token' in auth) this.tokens = { access_token: auth.token };
    else if ('tokens' in auth) this.tokens = auth.tokens;
  }

  /** @param refused A token that the server has just rejected. */
  async current(refused?: string): Promise<string> {
    const { auth, tokens } = this;
    if ('token' in auth) return auth.token;
    const isStale = tokens?.access_token === refused || Date.now() >= (tokens?.renew_at ?? Infinity);
    if (tokens && (!isStale || ('tokens' in auth && !tokens.refresh_token))) return tokens.access_token;
    this.renewal ??= this.renew(auth).finally(() => (this.renewal = undefined));
    return (await this.renewal).access_token;
  }

  private async renew(auth: Exclude<Auth, { token: string }>): Promise<Tokens> {
    const isUser = 'tokens' in auth;
    const fields = isUser
      ? { grant_type: 'refresh_token', refresh_token: this.tokens?.refresh_token }
      : { grant_type: 'client_credentials', scope: auth.scope };
    const form = new URLSearchParams();
    const client = { client_id: auth.clientId, client_secret: auth.clientSecret };
    for (const [name, value] of Object.entries({ ...fields, ...client })) if (value) form.set(name, value);
    // A refresh token that comes twice ends the whole sign-in.
    const response = (await (await this.grant(form, !isUser)).json()) as components['schemas']['TokenDto'];
    const { access_token, refresh_token = this.tokens?.refresh_token, expires_in } = response;
    this.tokens = { access_token, refresh_token, renew_at: Date.now() + expires_in * 900 };
    if (isUser) auth.onTokens?.(this.tokens);
    return this.tokens;
  }
}
