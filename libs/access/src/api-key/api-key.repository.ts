import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById } from '#database';
import { sha256 } from '#platform';
import type { ApiKeyQuery } from './api-key.dto.js';
import { ApiKey } from './api-key.entity.js';

/** The prefix tells a key from a token, for the server and for scanners of leaked secrets. */
export const API_KEY_PREFIX = 'rai_key_';

@Injectable()
export class ApiKeyRepository {
  private readonly apiKeys = this.database.repository(ApiKey);

  constructor(private readonly database: Database) {}

  find(id: string): Promise<ApiKey | null> {
    return this.apiKeys.findOneBy({ id });
  }

  findByValue(value: string): Promise<ApiKey | null> {
    return this.apiKeys.findOneBy({ key_hash: sha256(value) });
  }

  list({ client_id, ...page }: ApiKeyQuery): Promise<Page<ApiKey>> {
    return pageById(this.apiKeys.createQueryBuilder('listed').where(client_id ? { client_id } : {}), page);
  }

  async insert(key: ApiKey): Promise<void> {
    await this.apiKeys.insert(key);
  }

  update(key: ApiKey): Promise<void> {
    return this.apiKeys.replace(key);
  }
}
