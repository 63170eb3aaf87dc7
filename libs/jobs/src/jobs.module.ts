import { Global, Module } from '@nestjs/common';
import { Emits } from '#database';
import { JobDispatcherService } from './job-dispatcher.service.js';
import { JobRunnerService } from './job-runner.service.js';
import { JobMetricsService } from './job-metrics.service.js';
import { JobRepository } from './job.repository.js';
import { JobsService } from './jobs.service.js';

const services = [JobDispatcherService, JobRunnerService, JobsService];

@Emits('job', ['completed', 'failed', 'cancelled'])
@Global()
@Module({ providers: [...services, JobRepository, JobMetricsService], exports: services })
export class JobsModule {}
