import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '#database';
import type { Caller } from '#platform';
import type { ClientRestrictions } from '../client/client-restrictions.js';

/** How long another instance may go on honouring rights that were taken away. The promise is five seconds. */
export const FRESH_MILLISECONDS = 2000;

const ORIGINS = Symbol('origins');

export interface Bearer {
  caller: Caller;
  expiresAt: number;
  gate: ClientRestrictions;
  /** The `detail` of the request's audit event. */
  detail?: string;
}

@Injectable()
export class CallerCacheService {
  // Promises are cached, so a load that began before `forget` cannot land after it.
  private readonly entries = new LRUCache<string | symbol, Promise<unknown>>({ max: 10_000, ttl: FRESH_MILLISECONDS });

  constructor(private readonly database: Database) {}

  get(token: string, load: () => Promise<Bearer | undefined>): Promise<Bearer | undefined> {
    return this.cached(token, load);
  }

  origins(load: () => Promise<Set<string>>): Promise<Set<string>> {
    return this.cached(ORIGINS, load);
  }

  /** Makes the current transaction's change of rights take effect at once on this instance. */
  forget(): void {
    this.database.afterCommit(() => this.entries.clear());
  }

  private cached<T>(key: string | symbol, load: () => Promise<T>): Promise<T> {
    let entry = this.entries.get(key) as Promise<T> | undefined;
    if (!entry) {
      entry = load();
      this.entries.set(key, entry);
      entry.catch(() => this.entries.delete(key));
    }
    return entry;
  }
}
