import { Injectable } from '@nestjs/common';
import type { Page } from '#database';
import { Links } from '#http';
import { type Job, JobsService } from '#jobs';
import { caller, isoInstant, isOwn, NotFound, oversees, visibleOwner } from '#platform';
import { jobPath } from '../request/job-path.js';
import type { JobDto, JobQuery } from './job.dto.js';

@Injectable()
export class JobService {
  constructor(
    private readonly jobs: JobsService,
    private readonly links: Links,
  ) {}

  async list({ status, ...request }: JobQuery): Promise<Page<JobDto>> {
    const page = await this.jobs.search({ kinds: this.kinds, owner: visibleOwner(), status }, request);
    return page.with(page.items.map((job) => this.present(job)));
  }

  async get(id: string): Promise<JobDto> {
    return this.present(await this.find(id));
  }

  async cancel(id: string): Promise<void> {
    await this.jobs.cancel(await this.find(id));
  }

  private get kinds(): string[] {
    return [...this.jobs.kinds.values()].flatMap(({ name, isChore }) => (isChore ? [] : name));
  }

  private async find(id: string): Promise<Job> {
    const job = await this.jobs.find(id);
    if (!job || !this.kinds.includes(job.kind) || !oversees(job.owner)) throw NotFound.of('job', id);
    return job;
  }

  private present({ id, kind, status, state, error, grant, owner, created_at, started_at, updated_at }: Job): JobDto {
    const isLive = status !== 'cancelled';
    return {
      id,
      kind,
      status,
      progress: state.progress,
      error,
      client_id: grant.client_id,
      user_id: grant.user_id,
      created_at: isoInstant(created_at),
      started_at: started_at === null ? null : isoInstant(started_at),
      updated_at: isoInstant(updated_at),
      _links: this.links.of({
        self: `GET /v2/job/${id}`,
        result: isLive && isOwn(owner) && `GET ${this.jobs.kinds.get(kind)?.resultPath?.(id) ?? jobPath(id)}`,
        cancel: isLive && caller().may('job:write') && `DELETE /v2/job/${id}`,
      }),
    };
  }
}
