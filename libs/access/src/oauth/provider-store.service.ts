import { Injectable } from '@nestjs/common';
import type { Adapter, AdapterPayload } from 'oidc-provider';
import { auditContext } from '#platform';
import { TokenRepository } from '../token/token.repository.js';
import { ClientMetadataService } from './client-metadata.service.js';

const notStored = (): Promise<undefined> => Promise.resolve(undefined);

/** Nobody stays signed in: ward computers are shared, and the next person would inherit the session. */
const NO_SESSIONS: Adapter = {
  find: notStored,
  findByUid: notStored,
  findByUserCode: notStored,
  upsert: notStored,
  consume: notStored,
  destroy: notStored,
  revokeByGrantId: notStored,
};

/** oidc-provider's storage, on our tables. */
@Injectable()
export class ProviderStoreService {
  constructor(
    private readonly tokens: TokenRepository,
    private readonly clients: ClientMetadataService,
  ) {}

  /** @param reused The error for a single-use token that a concurrent request used first. */
  adapterFor(kind: string, reused: () => Error): Adapter {
    if (kind === 'Session') return NO_SESSIONS;
    return {
      ...NO_SESSIONS,
      find: (value) => (kind === 'Client' ? this.clients.find(value) : this.findToken(kind, value)),
      upsert: (value, payload, seconds) => this.save(kind, value, payload, seconds),
      consume: (value) => this.consume(value, reused),
      destroy: (value) => (kind === 'Interaction' ? this.tokens.discard(value) : this.tokens.revoke(value)),
      revokeByGrantId: (grant_id) => this.tokens.revokeAll({ grant_id }),
    };
  }

  private async findToken(kind: string, value: string): Promise<AdapterPayload | undefined> {
    const token = await this.tokens.find(value);
    if (token?.kind !== kind) return undefined;
    auditContext().userId ??= token.user_id;
    return { ...token.payload, jti: value, consumed: token.consumed_at };
  }

  /** `jti` is the token itself, so it is left out. */
  private async save(
    kind: string,
    value: string,
    { jti: _token, ...payload }: AdapterPayload,
    seconds: number,
  ): Promise<void> {
    // Only an interaction is saved more than once. Any other token that already exists is a replay, and must collide.
    if (kind === 'Interaction') await this.tokens.discard(value);
    await this.tokens.insert(value, {
      kind,
      payload,
      grant_id: kind === 'Grant' ? value : (payload.grantId ?? null),
      user_id: payload.accountId ?? (payload.lastSubmission?.userId as string | undefined) ?? null,
      client_id: payload.clientId ?? null,
      consumed_at: null,
      expires_at: Date.now() + Math.ceil(seconds * 1000),
    });
  }

  private async consume(value: string, reused: () => Error): Promise<void> {
    if (await this.tokens.consume(value)) return;
    const grant_id = (await this.tokens.find(value))?.grant_id;
    if (grant_id) await this.tokens.revokeAll({ grant_id });
    throw reused();
  }
}
