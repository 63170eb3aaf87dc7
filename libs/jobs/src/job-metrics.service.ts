import { Injectable } from '@nestjs/common';
import { Health, Metrics, type Sample, secondsSince } from '#platform';
import { JobRepository } from './job.repository.js';
import { JobsService } from './jobs.service.js';

const JOBS_LATE_SECONDS = 900;

/** The gauges and health check of the job queues. The queues are tables, so any instance reports on all of them. */
@Injectable()
export class JobMetricsService {
  constructor(metrics: Metrics, health: Health, jobs: JobsService, repository: JobRepository) {
    const kinds = (): string[] => [...jobs.kinds.keys()];
    metrics.gauge({ name: 'rai_jobs', help: 'Unfinished jobs.', labelNames: ['kind', 'status'] }, async () => {
      const counts = await repository.countAllUnfinished();
      return kinds().flatMap((kind) =>
        ['queued', 'running'].map((status): Sample => {
          const row = counts.find((one) => one.kind === kind && one.status === status);
          return [{ kind, status }, row?.total ?? 0];
        }),
      );
    });
    metrics.gauge(
      { name: 'rai_job_wait_seconds', help: 'How long the oldest due job has waited.', labelNames: ['kind'] },
      async () => {
        const due = await repository.dueSince();
        return kinds().map((kind) => [{ kind }, secondsSince(due.get(kind))]);
      },
    );
    health.watch('jobs', async () => {
      const due = [...(await repository.dueSince()).values()];
      return due.some((instant) => secondsSince(instant) > JOBS_LATE_SECONDS) ? 'degraded' : 'healthy';
    });
  }
}
