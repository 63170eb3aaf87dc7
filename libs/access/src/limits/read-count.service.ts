import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { SharedRedis } from '#platform';

const WINDOW_MILLISECONDS = 3_600_000;

export interface ReadCount {
  residents: number;
  millisecondsLeft: number;
}

/** The script is atomic, so concurrent reads on several instances cannot each fit under the allowance. */
const ADD = `
if redis.call('SCARD', KEYS[1]) <= tonumber(ARGV[1]) then
  for index = 3, #ARGV do redis.call('SADD', KEYS[1], ARGV[index]) end
end
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return {redis.call('SCARD', KEYS[1]), redis.call('PTTL', KEYS[1])}`;

/** Counts the distinct residents that each caller has read in the hour since their first read. */
@Injectable()
export class ReadCountService {
  private readonly local = new LRUCache<string, Set<string>>({ max: 100_000, ttl: WINDOW_MILLISECONDS });

  constructor(private readonly redis: SharedRedis) {}

  /** A set that is over the allowance stops growing. */
  async add(key: string, residentIds: string[], allowance: number): Promise<ReadCount> {
    const shared = await this.redis.client
      ?.eval(ADD, 1, `read:${key}`, [String(allowance), String(WINDOW_MILLISECONDS), ...residentIds] as never)
      .catch(() => undefined);
    if (Array.isArray(shared)) return { residents: Number(shared[0]), millisecondsLeft: Number(shared[1]) };

    const seen = this.local.get(key) ?? new Set();
    if (seen.size === 0) this.local.set(key, seen);
    if (seen.size <= allowance) for (const id of residentIds) seen.add(id);
    return { residents: seen.size, millisecondsLeft: this.local.getRemainingTTL(key) };
  }

  async clear(key: string): Promise<void> {
    this.local.delete(key);
    await this.redis.client?.del(`read:${key}`);
  }
}
