import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, Expiry } from '#database';
import { SigningKey } from './signing-key.entity.js';

@Injectable()
export class SigningKeyRepository {
  private readonly signingKeys = this.database.repository(SigningKey);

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
    return this.signingKeys.find({ where: { expires_at: MoreThan(Date.now()) }, order: { id: 'DESC' } });
  }

  async insert(key: SigningKey): Promise<void> {
    await this.signingKeys.insert(key);
  }

  update(key: SigningKey): Promise<void> {
    return this.signingKeys.replace(key);
  }
}

/** Returns the sealed private keys, expired ones too. Every database that was ever served has one. */
export async function sealedSigningKeys(database: Database): Promise<string[]> {
  const keys = await database.repository(SigningKey).find();
  return keys.map(({ sealed }) => sealed).filter(Boolean);
}
