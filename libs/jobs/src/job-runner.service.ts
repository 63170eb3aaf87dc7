import { AsyncResource } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';
import { Database, newId } from '#database';
import { DomainError, Invalid, isRefusal, type Labels, Log, Metrics, Settings } from '#platform';
import { type JobKind, Run, RunStopped } from './job-kind.js';
import type { Job } from './job.entity.js';
import { JobRepository } from './job.repository.js';
import { JobsService } from './jobs.service.js';

/** A job fails after this many runs without progress, crashes included. The delays total about four minutes. */
const MAX_ATTEMPTS = 8;

/** Runs jobs in this process, each under a lease that another takes over if this one dies. */
@Injectable()
export class JobRunnerService {
  onFree = (): void => undefined;
  private readonly active = new Map<string, { kind: JobKind; ending: Promise<void>; run?: Run }>();
  private isStopping = false;
  /** A run must not inherit the request context or the transaction that queued it. */
  private readonly apart = new AsyncResource('job');
  private readonly countFailure: (labels: Labels) => void;

  constructor(
    private readonly repository: JobRepository,
    private readonly jobs: JobsService,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.countFailure = metrics.counter(
      { name: 'rai_job_failures_total', help: 'Runs of a job that failed, retried or not.', labelNames: ['kind'] },
      () => [...jobs.kinds.keys()].map((kind) => ({ kind })),
    );
  }

  hasRoomFor(kind: JobKind): boolean {
    return !this.isStopping && [...this.active.values()].filter((one) => one.kind === kind).length < kind.slots;
  }

  /** Runs the job if it is due, nobody else has it and there is room. Resolves when that run has ended. */
  offer({ id, kind: name }: Pick<Job, 'id' | 'kind'>): Promise<void> {
    const kind = this.jobs.kinds.get(name);
    if (!kind || this.active.has(id) || !this.hasRoomFor(kind)) return Promise.resolve();
    const ending = this.apart
      .runInAsyncScope(() => this.attempt(id, kind))
      .catch((error: unknown) => this.log.error('a job is left to whoever takes over its lease', error, { job_id: id }))
      .then((hasRun) => {
        this.active.delete(id);
        if (hasRun) this.onFree();
      });
    this.active.set(id, { kind, ending });
    return ending;
  }

  /** Waits for each run to end its step and put its job back in the queue. */
  async stop(): Promise<void> {
    this.isStopping = true;
    for (const { run } of this.active.values()) run?.stopper.abort(new RunStopped());
    await Promise.all([...this.active.values()].map(({ ending }) => ending));
  }

  private async attempt(id: string, kind: JobKind): Promise<boolean> {
    const run = await this.claim(id);
    if (!run) return false;
    this.log.info('job started', { job_id: id, kind: kind.name });
    Object.assign(this.active.get(id) ?? {}, { run });
    if (this.isStopping) run.stopper.abort(new RunStopped());
    const heartbeat = setInterval(() => void run.renew().catch(() => undefined), this.leaseMilliseconds / 4);
    try {
      if (run.job.attempts > MAX_ATTEMPTS) throw new Invalid('Every process that ran it stopped dead.');
      run.signal.throwIfAborted();
      const later = await kind.run(run);
      if (later === undefined) await this.end(run.job, kind, { status: 'completed', error: null });
      else await this.postpone(run.job, later, { attempts: 0 });
    } catch (error) {
      if (run.signal.aborted) await this.postpone(run.job, 0, { attempts: 0 });
      else await this.failed(run.job, kind, error);
    } finally {
      clearInterval(heartbeat);
    }
    return true;
  }

  private get leaseMilliseconds(): number {
    return this.settings.jobLeaseSeconds * 1000;
  }

  private async claim(id: string): Promise<Run | undefined> {
    const seen = await this.repository.find(id);
    const now = Date.now();
    if (!seen) return undefined;
    const claim = newId();
    const isOurs = await this.repository.claim(seen, {
      claim,
      attempts: seen.attempts + 1,
      started_at: seen.started_at ?? now,
      status: 'running',
      run_at: now + this.leaseMilliseconds,
    });
    // The job is read again, as an earlier run that was only slow may have saved a step meanwhile.
    const job = isOurs && (await this.repository.find(id));
    if (!job || job.claim !== claim) return undefined;
    return new Run(job, this.leaseMilliseconds, this.repository, this.database);
  }

  /** A refusal is final, as a retry would repeat it. Any other error may be temporary. */
  private async failed(job: Job, kind: JobKind, cause: unknown): Promise<void> {
    const isExplained = cause instanceof DomainError;
    const error = isExplained ? cause.message : 'The server failed. Give operations the id of the job.';
    const isRefused = isRefusal(cause);
    const isFinal = isRefused || job.attempts >= MAX_ATTEMPTS;
    const facts = { job_id: job.id, kind: job.kind };
    // A caller's bad file must not look like a server error in the log.
    if (isRefused && !kind.isChore) this.log.warn('job refused', { ...facts, reason: cause.category });
    else this.log.error(isFinal ? 'job failed' : 'job will be tried again', cause, facts);
    this.countFailure({ kind: kind.name });
    const attempts = Math.min(job.attempts, MAX_ATTEMPTS - 1);
    if (isFinal && !kind.isChore) await this.end(job, kind, { status: 'failed', error });
    else await this.postpone(job, 1000 * 2 ** job.attempts, { error, attempts });
  }

  private async postpone(job: Job, milliseconds: number, changes: Partial<Job>): Promise<void> {
    const run_at = Date.now() + milliseconds;
    await this.repository.changeIfHeld(job, { ...changes, status: 'queued', claim: null, run_at });
  }

  private async end(job: Job, kind: JobKind, outcome: Pick<Job, 'status' | 'error'>): Promise<void> {
    if (kind.isChore) return this.repository.removeIfHeld(job);
    const changes = { ...outcome, claim: null, run_at: null, updated_at: Date.now() };
    await this.database.transaction(async () => {
      if (await this.repository.changeIfHeld(job, changes)) this.jobs.ended({ ...job, ...changes });
    });
  }
}
