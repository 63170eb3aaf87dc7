import { Injectable } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import type { FastifyRequest } from 'fastify';
import { Strategy } from 'passport-http-bearer';
import { API_KEY_PREFIX, ApiKeyRepository } from '../api-key/api-key.repository.js';
import { ClientRepository } from '../client/client.repository.js';
import { restrictionsOf } from '../client/client-restrictions.js';
import { type Bearer, CallerCacheService } from '../privilege/caller-cache.service.js';
import { TokenRepository } from '../token/token.repository.js';
import { UserRepository } from '../user/user.repository.js';
import { CallerService } from './caller.service.js';

const ACCESS_TOKEN_KINDS = ['AccessToken', 'ClientCredentials'];

/** Turns an access token or an API key into its holder. */
@Injectable()
export class BearerStrategy extends PassportStrategy(Strategy) {
  constructor(
    private readonly tokens: TokenRepository,
    private readonly keys: ApiKeyRepository,
    private readonly clients: ClientRepository,
    private readonly users: UserRepository,
    private readonly callers: CallerService,
    private readonly cache: CallerCacheService,
  ) {
    super({ passReqToCallback: true });
  }

  async validate({ headers }: FastifyRequest, value: string): Promise<Bearer | false> {
    // Passport also takes a token from the body, or from the URL, where proxies log it.
    if (/^bearer (.*)/i.exec(headers.authorization ?? '')?.[1] !== value) return false;
    const load = (): Promise<Bearer | undefined> =>
      value.startsWith(API_KEY_PREFIX) ? this.ofKey(value) : this.ofToken(value);
    return (await this.cache.get(value, load)) ?? false;
  }

  private async ofToken(value: string): Promise<Bearer | undefined> {
    const token = await this.tokens.find(value);
    if (!token?.client_id || !ACCESS_TOKEN_KINDS.includes(token.kind)) return undefined;
    // A token issued while its family was being revoked has lost its grant.
    const grant = token.grant_id ? await this.tokens.find(token.grant_id) : undefined;
    if (grant === null) return undefined;
    const client = await this.clients.find(token.client_id);
    if (!client?.active) return undefined;
    if (token.user_id && !(await this.users.find(token.user_id))?.active) return undefined;

    const { scope = '', 'x5t#S256': boundTo } = token.payload;
    return {
      caller: await this.callers.of(client, token.user_id, scope.split(' '), grant?.payload.context),
      expiresAt: token.expires_at,
      gate: restrictionsOf(client, boundTo),
    };
  }

  private async ofKey(value: string): Promise<Bearer | undefined> {
    const key = await this.keys.findByValue(value);
    const client = key && (await this.clients.find(key.client_id));
    if (!key || !client?.active || !client.grant_types.includes('client_credentials')) return undefined;
    const caller = await this.callers.of(client, null, key.scope);
    return { caller, expiresAt: key.expires_at, gate: restrictionsOf(client), detail: `API key ${key.id}` };
  }
}
