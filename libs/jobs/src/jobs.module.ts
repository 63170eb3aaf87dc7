import { Global, Module } from '@nestjs/common';
import { Dispatcher } from './dispatcher.js';
import { JobRunner } from './job-runner.js';
import { JobWatch } from './job-watch.js';
import { JobRepository } from './job.repository.js';
import { Jobs } from './jobs.js';

const services = [Dispatcher, JobRepository, JobRunner, Jobs];

@Global()
@Module({ providers: [...services, JobWatch], exports: services })
export class JobsModule {}
