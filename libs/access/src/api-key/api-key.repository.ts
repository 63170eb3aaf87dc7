import { Injectable } from '@nestjs/common';
import { Database, type Page, pageById } from '#database';
import { sha256 } from '#platform';
import type { ApiKeyQuery } from './api-key.dto.js';
import { ApiKey } from './api-key.entity.js';

/** It tells a key from a token, for the server and for scanners of leaked secrets. */
export const API_KEY_PREFIX = 'rai_key_';

@Injectable()
export class ApiKeyRepository {
  constructor(private readonly database: Database) {}

  find(id: string): Promise<ApiKey | null> {
    return this.database.findUnique(ApiKey, { id });
  }

  findByValue(value: string): Promise<ApiKey | null> {
    return this.database.findUnique(ApiKey, { key_hash: sha256(value) });
  }

  list({ client_id, ...page }: ApiKeyQuery): Promise<Page<ApiKey>> {
    return this.database.run((manager) =>
      pageById(manager.createQueryBuilder(ApiKey, 'listed').where(client_id ? { client_id } : {}), page),
    );
  }

  insert(key: ApiKey): Promise<void> {
    return this.database.insert(ApiKey, [key]);
  }

  update(key: ApiKey): Promise<void> {
    return this.database.update(ApiKey, key);
  }
}
