import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, Expiry } from '#database';
import { SigningKey } from './signing-key.entity.js';

@Injectable()
export class SigningKeyRepository {
  constructor(
    private readonly database: Database,
    expiry: Expiry,
  ) {
    expiry.sweeps(SigningKey);
  }

  lock(): Promise<void> {
    return this.database.lock('signing keys');
  }

  newestFirst(): Promise<SigningKey[]> {
    return this.database.run((manager) =>
      manager.find(SigningKey, { where: { expires_at: MoreThan(Date.now()) }, order: { id: 'DESC' } }),
    );
  }

  insert(key: SigningKey): Promise<void> {
    return this.database.insert(SigningKey, [key]);
  }

  update(key: SigningKey): Promise<void> {
    return this.database.update(SigningKey, key);
  }
}

/** The private keys as they are stored, expired ones too. Every database that was ever served has one. */
export async function sealedSigningKeys(database: Database): Promise<string[]> {
  const keys = await database.run((manager) => manager.find(SigningKey));
  return keys.map(({ sealed }) => sealed).filter(Boolean);
}
