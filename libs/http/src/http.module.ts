import { Global, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { ErrorForms } from './errors/error-forms.js';
import { HealthModule } from './health/health.module.js';
import { ReplayRepository } from './idempotency/replay.repository.js';
import { Links } from './response/links.js';
import { MetricsModule } from './metrics/metrics.module.js';
import { Operations } from './operation/operations.js';
import { PublicUrl } from './response/public-url.js';
import { Uploads } from './upload/uploads.js';

const services = [ErrorForms, Links, Operations, PublicUrl, ReplayRepository, Uploads];

@Global()
@Module({ imports: [DiscoveryModule, HealthModule, MetricsModule], providers: services, exports: services })
export class HttpModule {}
