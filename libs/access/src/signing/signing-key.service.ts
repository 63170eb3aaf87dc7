import { generateKeyPair, type JsonWebKey } from 'node:crypto';
import { promisify } from 'node:util';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { Database, newId } from '#database';
import { KeyRing, Log, Recurring } from '#platform';
import { FRESH_MILLISECONDS } from '../privilege/caller-cache.service.js';
import type { SigningKey } from './signing-key.entity.js';
import { SigningKeyRepository } from './signing-key.repository.js';

const DAY = 86_400_000;
const SIGNS_FOR = 90 * DAY;
/** A retired key stays published far longer than an id token lives. */
const PUBLISHED_AFTER = DAY;

const signs = ({ sealed, created_at }: SigningKey): boolean => sealed !== '' && created_at + SIGNS_FOR >= Date.now();

const purposeOf = (id: string): string => `signing key ${id}`;

/** Keeps the RS256 keys that SMART requires. Every instance follows a rotation within seconds. */
@Injectable()
export class SigningKeyService implements OnApplicationBootstrap, OnApplicationShutdown {
  private signing: JsonWebKey | undefined;
  private readonly refreshing: Recurring;

  constructor(
    private readonly keys: SigningKeyRepository,
    private readonly ring: KeyRing,
    private readonly database: Database,
    log: Log,
  ) {
    this.refreshing = new Recurring('renewing the signing key', log, () => this.refresh());
  }

  /** The private key to sign with. */
  get current(): JsonWebKey {
    if (!this.signing) throw new Error('The signing key is not loaded yet.');
    return this.signing;
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.refresh();
    this.refreshing.start(FRESH_MILLISECONDS);
  }

  onApplicationShutdown(): Promise<void> {
    return this.refreshing.stop();
  }

  async published(): Promise<{ keys: JsonWebKey[] }> {
    return { keys: (await this.keys.newestFirst()).map(({ public_jwk }) => public_jwk) };
  }

  /**
   * Call this in a transaction. Returns the new key's id. Older keys then only verify, so their private parts are
   * dropped.
   */
  async rotate(): Promise<string> {
    const key = await this.generate();
    await this.keys.lock();
    for (const old of await this.keys.newestFirst())
      await this.keys.update({
        ...old,
        sealed: '',
        expires_at: Math.min(old.expires_at, Date.now() + PUBLISHED_AFTER),
      });
    await this.keys.insert(key);
    return key.id;
  }

  /** An instance whose ring opens no stored key makes its own, as after a loss of the ring. */
  private async refresh(): Promise<void> {
    this.signing = (await this.usable()) ?? (await this.database.transaction(() => this.add()));
  }

  private async add(): Promise<JsonWebKey | undefined> {
    const key = await this.generate();
    await this.keys.lock();
    const addedMeanwhile = await this.usable();
    if (addedMeanwhile) return addedMeanwhile;
    await this.keys.insert(key);
    return this.usable();
  }

  private async usable(): Promise<JsonWebKey | undefined> {
    for (const { id, sealed } of (await this.keys.newestFirst()).filter(signs)) {
      if (id === this.signing?.kid) return this.signing;
      const plain = this.ring.open(Buffer.from(sealed, 'base64'), purposeOf(id));
      if (plain) return JSON.parse(plain.toString()) as JsonWebKey;
    }
    return undefined;
  }

  private async generate(): Promise<SigningKey> {
    const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
    const id = newId();
    const created_at = Date.now();
    const about = { kid: id, alg: 'RS256', use: 'sig' };
    const plain = Buffer.from(JSON.stringify({ ...privateKey.export({ format: 'jwk' }), ...about }));
    return {
      id,
      public_jwk: { ...publicKey.export({ format: 'jwk' }), ...about },
      sealed: this.ring.seal(plain, purposeOf(id)).toString('base64'),
      created_at,
      expires_at: created_at + SIGNS_FOR + PUBLISHED_AFTER,
    };
  }
}
