import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Database, newId, Outbox, type Page, type PageRequest } from '#database';
import { changeTime, Log, type StoredGrant, ownerOf, TooMany } from '#platform';
import type { JobKind } from './job-kind.js';
import type { Job, JobState } from './job.entity.js';
import { type JobCriteria, JobRepository } from './job.repository.js';

const KEPT_MILLISECONDS = 30 * 86_400_000;
const MAX_UNFINISHED = 20;

/** Starts and ends jobs. The row is the source of truth: dispatching only makes a job start sooner. */
@Injectable()
export class JobsService implements OnApplicationShutdown {
  readonly kinds = new Map<string, JobKind>();
  /** Called once a new job is committed. */
  onQueued = (_job: Job): void => undefined;
  private readonly cleaning = new Set<Promise<void>>();

  constructor(
    private readonly jobs: JobRepository,
    private readonly outbox: Outbox,
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  register<Input, State extends JobState>(kind: JobKind<Input, State>): void {
    this.kinds.set(kind.name, kind);
  }

  start<Input, State extends JobState>(
    kind: JobKind<Input, State>,
    { id = newId(), ...given }: { id?: string; grant: StoredGrant; input: Input; state: State },
  ): Promise<Job<Input, State>> {
    return this.database.transaction(async () => {
      const owner = ownerOf(given.grant);
      const now = Date.now();
      if (!kind.isChore && (await this.jobs.countUnfinished(owner, kind.name)) >= MAX_UNFINISHED)
        throw new TooMany(`You have ${MAX_UNFINISHED} ${kind.name} jobs unfinished. Wait for one, or cancel it.`, 30);
      const job: Job<Input, State> = {
        id,
        kind: kind.name,
        status: 'queued',
        owner,
        ...given,
        claim: null,
        attempts: 0,
        error: null,
        run_at: now,
        created_at: changeTime(),
        started_at: null,
        updated_at: now,
        expires_at: now + KEPT_MILLISECONDS,
      };
      this.jobs.queueInsert(job);
      this.database.afterCommit(() => this.onQueued(job));
      return job;
    });
  }

  find(id: string): Promise<Job | null> {
    return this.jobs.find(id);
  }

  search(criteria: JobCriteria, page: PageRequest): Promise<Page<Job>> {
    return this.jobs.newestFirst(criteria, page);
  }

  /** Call this in a transaction. The job's committed work stays. A job that had already ended loses its files. */
  async cancel(job: Job): Promise<void> {
    const changes = { status: 'cancelled', claim: null, run_at: null, updated_at: Date.now() } as const;
    if (!(await this.jobs.change(job.id, changes))) return;
    this.ended({ ...job, ...changes }, job.run_at !== null);
  }

  /** An erasure calls this to cancel the jobs whose files copy residents' records. */
  async cancelCopies(): Promise<void> {
    const kinds = [...this.kinds.values()].flatMap(({ name, copiesRecords }) => (copiesRecords ? name : []));
    for await (const job of this.all(kinds)) await this.cancel(job);
  }

  /** Yields the jobs that are not cancelled, newest first. */
  async *all(kinds: string[]): AsyncIterable<Job> {
    for (let cursor: string | undefined = ''; cursor !== undefined;) {
      const { items, next } = await this.jobs.newestFirst({ kinds }, { limit: 100, cursor });
      yield* items.filter(({ status }) => status !== 'cancelled');
      cursor = next;
    }
  }

  /** Call this in the transaction that ends the job. */
  ended(job: Job, isNews = true): void {
    if (isNews) this.outbox.emit([{ event: `job.${job.status}`, id: job.id, owner: job.owner }]);
    if (isNews) this.kinds.get(job.kind)?.announce?.(job);
    this.database.afterCommit(() => {
      const cleaning = this.database
        .outsideTransaction(async () => this.kinds.get(job.kind)?.cleanUp?.(job))
        .catch((error: unknown) => this.log.error("a job's files stay until they expire", error, { job_id: job.id }))
        .finally(() => this.cleaning.delete(cleaning));
      this.cleaning.add(cleaning);
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.cleaning);
  }
}
