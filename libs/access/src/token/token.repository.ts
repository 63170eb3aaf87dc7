import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { Database, Expiry, ResidentHolders } from '#database';
import { sha256 } from '#platform';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import { type LaunchContext, Token } from './token.entity.js';

/** Takes tokens as their holders know them, and stores only their hashes. */
@Injectable()
export class TokenRepository {
  private readonly tokens = this.database.repository(Token);

  constructor(
    private readonly database: Database,
    private readonly callers: CallerCacheService,
    expiry: Expiry,
    holders: ResidentHolders,
  ) {
    expiry.sweeps(Token);
    holders.onErasure(({ id }) => this.revokeLaunchedFor(id));
  }

  async insert(value: string, token: Omit<Token, 'id'>): Promise<void> {
    await this.tokens.insert({ ...token, id: sha256(value) });
  }

  find(value: string): Promise<Token | null> {
    return this.tokens.findOneBy({ id: sha256(value) });
  }

  /** This is one conditional UPDATE, so exactly one of two concurrent uses succeeds. */
  async consume(value: string): Promise<boolean> {
    const unused = { id: sha256(value), consumed_at: IsNull() };
    const { affected } = await this.tokens.update(unused, { consumed_at: Date.now() });
    return affected === 1;
  }

  async setContext(grantId: string, context: LaunchContext): Promise<void> {
    const grant = await this.find(grantId);
    if (grant) await this.tokens.replace({ ...grant, payload: { ...grant.payload, context } });
  }

  /** Deletes a token that gives no rights, so the caller cache can be kept. */
  async discard(value: string): Promise<void> {
    await this.tokens.delete({ id: sha256(value) });
  }

  revoke(value: string): Promise<void> {
    return this.revokeAll({ id: sha256(value) });
  }

  /** Revokes the SMART launches and grants for one resident. */
  private async revokeLaunchedFor(residentId: string): Promise<void> {
    const launched = await this.database.select<Pick<Token, 'id' | 'grant_id'>>({
      sql: 'SELECT id, grant_id FROM oauth_token WHERE payload LIKE :named',
      parameters: { named: `%"residentId":"${residentId}"%` },
    });
    for (const { id, grant_id } of launched) await this.revokeAll(grant_id ? { grant_id } : { id });
  }

  async revokeAll(
    owner: { id: string } | { grant_id: string } | { user_id: string } | { client_id: string },
  ): Promise<void> {
    await this.tokens.delete(owner);
    this.callers.forget();
  }
}
