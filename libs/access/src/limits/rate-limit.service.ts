import { Injectable } from '@nestjs/common';
import { type RateLimiterAbstract, RateLimiterMemory, RateLimiterRedis } from 'rate-limiter-flexible';
import type { HttpContext } from '#http';
import { Settings, SharedRedis, TooMany } from '#platform';

/** Routes that take no token are limited by IP address, and a site's staff may all sign in from one. */
const SIGN_IN_LIMIT = 12_000;
const BULK_SHARE = 0.1;
/** A round of vital signs fits in this size. The limit is applied before the body is read. */
const MAX_BEDSIDE_BYTES = 32 * 1024;

/** The limit differs by client, so the library only counts. */
const COUNTING = { keyPrefix: 'rate', duration: 60, points: Number.MAX_SAFE_INTEGER };

/** Counts requests per minute. Bulk requests are counted separately, so that they cannot crowd out bedside ones. */
@Injectable()
export class RateLimitService {
  private counter: RateLimiterAbstract | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly redis: SharedRedis,
  ) {}

  async admit({ request: { context, headers }, reply, operation }: HttpContext): Promise<void> {
    const { rateLimit, bulkRateLimit } = this.settings;
    if (rateLimit === 0) return;
    const isSmall = Number(headers['content-length']) <= MAX_BEDSIDE_BYTES;
    const isBulk = operation.bulk === 'if large' ? !isSmall : operation.bulk;
    const budget = context.caller?.budget;
    const usual = budget ? (budget.rateLimit ?? rateLimit) : SIGN_IN_LIMIT;
    const limit = isBulk ? (bulkRateLimit ?? Math.ceil(usual * BULK_SHARE)) : usual;
    const key = budget ? `${isBulk ? 'bulk' : 'client'}:${budget.rateKey}` : `address:${context.ip}`;

    const { consumedPoints, msBeforeNext } = await (this.counter ??= this.makeCounter()).consume(key);
    reply.headers({
      'x-ratelimit-limit': limit,
      'x-ratelimit-remaining': Math.max(0, limit - consumedPoints),
      'x-ratelimit-reset': Math.ceil((Date.now() + msBeforeNext) / 1000),
    });
    if (consumedPoints <= limit) return;
    context.audit.deny('rate limit');
    const seconds = Math.max(1, Math.ceil(msBeforeNext / 1000));
    const what = isBulk ? 'bulk or analytic requests' : 'requests';
    throw new TooMany(`The limit is ${limit} ${what} a minute. Try again in ${seconds} seconds.`, seconds);
  }

  private makeCounter(): RateLimiterAbstract {
    const local = new RateLimiterMemory(COUNTING);
    const storeClient = this.redis.client;
    return storeClient ? new RateLimiterRedis({ ...COUNTING, storeClient, insuranceLimiter: local }) : local;
  }
}
