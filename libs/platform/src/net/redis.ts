import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { Redis } from 'ioredis';
import { Settings } from '../config/settings.js';
import { Log } from '../logging/log.js';

/** Redis holds nothing essential, so while it is down a command fails at once and its caller does without. */
@Injectable()
export class SharedRedis implements OnModuleInit, OnApplicationShutdown {
  /** Undefined unless `REDIS_URL` is set. */
  client: Redis | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    if (!this.settings.redis) return;
    const { url, prefix } = this.settings.redis;
    const { Redis } = await import('ioredis');
    const patience = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: 250, connectTimeout: 2000 };
    this.client = new Redis(url, { ...patience, keyPrefix: prefix, lazyConnect: true });
    let isReported = false;
    this.client.on('ready', () => (isReported = false));
    this.client.on('error', (error) => {
      if (!isReported)
        this.log.error(
          'Redis is not available; limits count on this instance alone, and jobs are found in the database',
          error,
        );
      isReported = true;
    });
    // The client keeps reconnecting, and the listener above has logged the failure.
    await this.client.connect().catch(() => undefined);
  }

  onApplicationShutdown(): void {
    this.client?.disconnect();
  }
}
