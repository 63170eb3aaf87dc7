import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { VERSION } from '../config/version.js';
import { Health } from '../health/health.js';
import { SharedRedis } from '../net/redis.js';
import { Metrics } from './metrics.js';

/** Registers the version gauge, and the gauge and health check of Redis. */
@Injectable()
export class PlatformWatch {
  constructor(metrics: Metrics, health: Health, redis: SharedRedis, settings: Settings) {
    metrics.gauge({ name: 'rai_build_info', help: 'The release.', labelNames: ['version'] }, () => [
      [{ version: VERSION }, 1],
    ]);
    if (!settings.redis) return;
    const isUp = async (): Promise<boolean> => (await redis.client?.ping().catch(() => undefined)) === 'PONG';
    metrics.gauge({ name: 'rai_redis_up', help: 'Whether Redis answers.' }, async () => Number(await isUp()));
    health.watch('redis', async () => ((await isUp()) ? 'healthy' : 'unhealthy'));
  }
}
