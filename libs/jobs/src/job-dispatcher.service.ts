import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { Log, Recurring, Settings, SharedRedis } from '#platform';
import { JobRunnerService } from './job-runner.service.js';
import type { Job } from './job.entity.js';
import { JobRepository } from './job.repository.js';
import { JobsService } from './jobs.service.js';
import type { Queues } from './queues.js';

const SWEEP_MILLISECONDS = 500;
const WORKERS = 'workers';
const WORKERS_SEEN_MILLISECONDS = 5000;

/**
 * Gets jobs to a runner: at once, in this process or through BullMQ, and by a sweep of the table for retries, lapsed
 * leases and whatever Redis lost. A server leaves jobs to workers while it hears from any.
 */
@Injectable()
export class JobDispatcherService implements BeforeApplicationShutdown {
  private readonly sweeping: Recurring;
  private queues: Queues | undefined;
  private role: 'server' | 'worker' = 'server';
  private standsBy = false;

  constructor(
    private readonly repository: JobRepository,
    private readonly jobs: JobsService,
    private readonly runner: JobRunnerService,
    private readonly redis: SharedRedis,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {
    this.sweeping = new Recurring('looking for jobs', log, () => this.sweep());
  }

  async start(role: 'server' | 'worker'): Promise<void> {
    this.role = role;
    if (this.settings.redis) {
      const { Queues } = await import('./queues.js');
      this.queues = new Queues(this.settings.redis, [...this.jobs.kinds.values()], this.log);
      if (role === 'worker') this.queues.consume((job) => this.runner.offer(job));
    }
    this.jobs.onQueued = (job) => void this.dispatch(job);
    this.runner.onFree = () => void this.sweeping.runNow();
    this.sweeping.start(SWEEP_MILLISECONDS);
    await this.sweeping.runNow();
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.jobs.onQueued = this.runner.onFree = () => undefined;
    await this.sweeping.stop();
    await this.runner.stop();
    await this.queues?.close();
  }

  private async dispatch(job: Job): Promise<void> {
    if (this.queues && (this.role === 'worker' || (await this.hasWorkers()))) await this.queues.add(job);
    else await this.runner.offer(job);
  }

  private async sweep(): Promise<void> {
    if (this.role === 'worker')
      await this.redis.client?.set(WORKERS, 1, 'PX', WORKERS_SEEN_MILLISECONDS).catch(() => null);
    else if (await this.hasWorkers()) return;
    const kinds = [...this.jobs.kinds.values()].filter((kind) => this.runner.hasRoomFor(kind)).map(({ name }) => name);
    if (kinds.length > 0) for (const job of await this.repository.due(kinds, 100)) void this.runner.offer(job);
  }

  private async hasWorkers(): Promise<boolean> {
    const heard = Boolean(await this.redis.client?.exists(WORKERS).catch(() => 0));
    if (heard !== this.standsBy)
      this.log.info(heard ? 'workers run the jobs' : 'no worker is heard from, so jobs run here');
    return (this.standsBy = heard);
  }
}
