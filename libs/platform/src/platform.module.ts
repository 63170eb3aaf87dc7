import { type DynamicModule, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { Settings } from './config/settings.js';
import { ResidentHolders } from './context/resident-holders.js';
import { KeyRing } from './crypto/key-ring.js';
import { Vault } from './crypto/vault.js';
import { Database } from './database/database.js';
import { Expiry } from './database/expiry.js';
import { Outbox } from './events/outbox.repository.js';
import { FileRepository } from './files/file.repository.js';
import { Uploads } from './files/uploads.js';
import { HealthController } from './health/health.controller.js';
import { Health } from './health/health.js';
import { HealthRepository } from './health/health.repository.js';
import { ErrorForms } from './http/error-forms.js';
import { Links } from './http/links.js';
import { Operations } from './http/operations.js';
import { PublicUrl } from './http/public-url.js';
import { ReplayRepository } from './idempotency/replay.repository.js';
import { Dispatcher } from './jobs/dispatcher.js';
import { JobRunner } from './jobs/job-runner.js';
import { JobRepository } from './jobs/job.repository.js';
import { Jobs } from './jobs/jobs.js';
import { Log } from './logging/log.js';
import { MetricsController } from './metrics/metrics.controller.js';
import { Metrics } from './metrics/metrics.js';
import { PlatformWatch } from './metrics/platform-watch.js';
import { RequestMetrics } from './metrics/request-metrics.js';
import { Outbound } from './net/outbound.js';
import { SharedRedis } from './net/redis.js';
import { Clock } from './time/clock.js';
import { StoredTimes } from './time/stored-times.js';

/** What is opened before the application is built, and closed after it. */
export interface Foundation {
  settings: Settings;
  log: Log;
  database: Database;
}

@Module({ imports: [DiscoveryModule], controllers: [HealthController, MetricsController] })
export class PlatformModule {
  static on({ settings, log, database }: Foundation): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: Log, useValue: log },
      { provide: Database, useValue: database },
      Clock,
      Dispatcher,
      ErrorForms,
      Expiry,
      FileRepository,
      Health,
      HealthRepository,
      JobRepository,
      JobRunner,
      Jobs,
      KeyRing,
      Links,
      Metrics,
      Operations,
      Outbound,
      Outbox,
      PlatformWatch,
      PublicUrl,
      ReplayRepository,
      RequestMetrics,
      ResidentHolders,
      SharedRedis,
      StoredTimes,
      Uploads,
      Vault,
    ];
    return { module: PlatformModule, global: true, providers, exports: providers };
  }
}
