import { Injectable } from '@nestjs/common';
import { created, deleted, type Page } from '#database';
import { Links } from '#http';
import { Clock, Invalid, isoInstant, NotFound, randomSecret, sha256 } from '#platform';
import { ClientRepository } from '../client/client.repository.js';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import { type Authority, everywhere, type HeldPrivileges, PrivilegeService } from '../privilege/privilege.service.js';
import { includesScope, isPatientScope } from '../privilege/smart-scopes.js';
import type { ApiKeyDto, ApiKeyQuery, CreateApiKeyDto } from './api-key.dto.js';
import type { ApiKey } from './api-key.entity.js';
import { API_KEY_PREFIX, ApiKeyRepository } from './api-key.repository.js';

const DAY = 86_400_000;
const USUAL_DAYS = 90;
const MAX_DAYS = 731;

const neededToManage = ({ scope }: ApiKey): HeldPrivileges => everywhere('client:write', ...scope);

@Injectable()
export class ApiKeyService {
  constructor(
    private readonly keys: ApiKeyRepository,
    private readonly clients: ClientRepository,
    private readonly privileges: PrivilegeService,
    private readonly callers: CallerCacheService,
    private readonly clock: Clock,
    private readonly links: Links,
  ) {}

  async create({ client_id, name, ...input }: CreateApiKeyDto): Promise<ApiKeyDto> {
    const client = await this.clients.find(client_id);
    if (!client?.grant_types.includes('client_credentials'))
      throw Invalid.field('client_id', 'must name a client that has the client_credentials grant');
    const scope = [...new Set(input.scope.trim().split(/\s+/))];
    const enrolled = this.privileges.expandScope(client.scope);
    const beyond = scope.filter((one) => isPatientScope(one) || !includesScope(enrolled, one));
    if (beyond.length > 0)
      throw Invalid.field('scope', `has what the client cannot use by itself: ${beyond.join(' ')}`);
    const expires_at = input.expires_at ? this.clock.span(input.expires_at).last : Date.now() + USUAL_DAYS * DAY;
    if (expires_at <= Date.now() || expires_at > Date.now() + MAX_DAYS * DAY)
      throw Invalid.field('expires_at', 'must be in the future, and within two years');

    const value = API_KEY_PREFIX + randomSecret();
    const key = created({ client_id, name, scope, expires_at, key_hash: sha256(value) });
    const authority = await this.privileges.authority();
    // Requests with the key are logged as the client's, so making it needs the same rights as managing the client.
    authority.require('Making this key', everywhere('client:write', ...enrolled));
    await this.keys.insert(key);
    return { ...this.present(key, authority), key: value };
  }

  async list(query: ApiKeyQuery): Promise<Page<ApiKeyDto>> {
    const page = await this.keys.list(query);
    const authority = await this.privileges.authority();
    return page.with(page.items.map((key) => this.present(key, authority)));
  }

  async get(id: string): Promise<ApiKeyDto> {
    return this.present(await this.find(id), await this.privileges.authority());
  }

  async remove(id: string): Promise<void> {
    const key = await this.find(id);
    await this.privileges.require('Revoking this key', neededToManage(key));
    await this.keys.update(deleted(key));
    this.callers.forget();
  }

  private async find(id: string): Promise<ApiKey> {
    const key = await this.keys.find(id);
    if (!key) throw NotFound.of('API key', id);
    return key;
  }

  private present(key: ApiKey, authority: Authority): ApiKeyDto {
    const { id, client_id, name, scope, expires_at } = key;
    return {
      id,
      client_id,
      name,
      scope: scope.join(' '),
      expires_at: isoInstant(expires_at),
      ...this.links.stored(key, {
        self: `GET /v2/api-key/${id}`,
        delete: authority.holds(neededToManage(key)) && `DELETE /v2/api-key/${id}`,
      }),
    };
  }
}
