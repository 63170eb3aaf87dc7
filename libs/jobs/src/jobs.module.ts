import { Global, Module } from '@nestjs/common';
import { JobDispatcherService } from './job-dispatcher.service.js';
import { JobRunnerService } from './job-runner.service.js';
import { JobMetricsService } from './job-metrics.service.js';
import { JobRepository } from './job.repository.js';
import { JobsService } from './jobs.service.js';

const services = [JobDispatcherService, JobRunnerService, JobsService];

@Global()
@Module({ providers: [...services, JobRepository, JobMetricsService], exports: services })
export class JobsModule {}
