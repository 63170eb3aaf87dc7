import { Global, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { ErrorForms } from './errors/error-forms.js';
import { HealthController } from './health/health.controller.js';
import { ReplayRepository } from './idempotency/replay.repository.js';
import { Links } from './response/links.js';
import { MetricsController } from './metrics/metrics.controller.js';
import { RequestMetrics } from './metrics/request-metrics.js';
import { Operations } from './operation/operations.js';
import { PublicUrl } from './response/public-url.js';
import { Uploads } from './upload/uploads.js';

const services = [ErrorForms, Links, Operations, PublicUrl, ReplayRepository, Uploads];

@Global()
@Module({
  imports: [DiscoveryModule],
  controllers: [HealthController, MetricsController],
  providers: [...services, RequestMetrics],
  exports: services,
})
export class HttpModule {}
