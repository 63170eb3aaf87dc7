import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Log, Outbound } from '#platform';
import { isSigningKey, type Jwks, keysIn, MAX_JWKS_BYTES, MAX_KEYS } from '../client/public-keys.js';

/** Keys are cached as Cache-Control allows, but for at least a second, as anyone can trigger a fetch. */
const KEPT_SECONDS = { least: 1, usual: 60, most: 3600 };

/** The keys that clients publish at their `jwks_uri`. */
@Injectable()
export class ClientKeyService {
  private readonly fetched = new LRUCache<string, Promise<Jwks>>({ max: 1000, ttl: KEPT_SECONDS.usual * 1000 });

  constructor(
    private readonly outbound: Outbound,
    private readonly log: Log,
  ) {}

  /** Returns no keys if they cannot be fetched. Overlapping calls share one request. */
  of(clientId: string, uri: string): Promise<Jwks> {
    const known = this.fetched.get(uri);
    if (known) return known;
    const coming = this.fetch(clientId, uri).then(({ jwks, seconds }) => {
      const ttl = 1000 * Math.min(Math.max(seconds, KEPT_SECONDS.least), KEPT_SECONDS.most);
      this.fetched.set(uri, Promise.resolve(jwks), { ttl });
      return jwks;
    });
    this.fetched.set(uri, coming);
    return coming;
  }

  private async fetch(client_id: string, uri: string): Promise<{ jwks: Jwks; seconds: number }> {
    try {
      const limits = { milliseconds: 5000, maxBytes: MAX_JWKS_BYTES };
      const { status, body, headers } = await this.outbound.send(uri, limits);
      if (status !== 200) throw new Error(`The URL answered ${status}.`);
      const keys = keysIn(JSON.parse(body)).filter(isSigningKey).slice(0, MAX_KEYS);
      return { jwks: { keys }, seconds: secondsAllowedBy(headers['cache-control']) };
    } catch (error) {
      const cause = error instanceof SyntaxError ? 'It is not JSON.' : (error as Error).message;
      this.log.warn("a client's jwks_uri could not be read", { client_id, cause });
      return { jwks: { keys: [] }, seconds: 0 };
    }
  }
}

function secondsAllowedBy(cacheControl = ''): number {
  if (/no-cache|no-store/i.test(cacheControl)) return 0;
  return Number(/\bmax-age=(\d+)/i.exec(cacheControl)?.[1] ?? KEPT_SECONDS.usual);
}
