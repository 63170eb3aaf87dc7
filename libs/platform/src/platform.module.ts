import { type DynamicModule, Module } from '@nestjs/common';
import { Settings } from './config/settings.js';
import { KeyRing } from './crypto/key-ring.js';
import { Health } from './health/health.js';
import { Log } from './logging/log.js';
import { Metrics } from './metrics/metrics.js';
import { PlatformWatch } from './metrics/platform-watch.js';
import { Outbound } from './net/outbound.js';
import { SharedRedis } from './net/redis.js';
import { Clock } from './time/clock.js';

const services = [Clock, Health, KeyRing, Metrics, Outbound, SharedRedis];

@Module({ providers: [...services, PlatformWatch], exports: services })
export class PlatformModule {
  /** The settings and the log exist before the application, as opening the database needs them. */
  static forRoot(settings: Settings, log: Log): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: Log, useValue: log },
    ];
    return { module: PlatformModule, global: true, providers, exports: providers };
  }
}
