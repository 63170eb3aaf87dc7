import type { Database } from '#database';
import type { Job, JobState } from './job.entity.js';
import type { JobRepository } from './job.repository.js';

export interface JobKind<Input = unknown, State extends JobState = JobState> {
  name: string;
  /** How many jobs of this kind run at once in one process. */
  slots: number;
  /** A chore is the server's own work: it is not listed or announced, and its row is deleted when it ends. */
  isChore?: boolean;
  /** The job's files copy residents' records, so an erasure cancels it. */
  copiesRecords?: boolean;
  /** May be rerun from the last saved state at any time. Returns a delay in milliseconds to continue later. */
  run(run: Run<Input, State>): Promise<number | void>;
  /** Where the owner finds the result. The default is the bulk data status URL. */
  resultPath?(id: string): `/${string}`;
  /** Emits the kind's own event, in the transaction that ends the job. */
  announce?(job: Job<Input, State>): void;
  /** Removes what a job that has ended no longer needs, outside any transaction. */
  cleanUp?(job: Job<Input, State>): Promise<void>;
}

/** The job was cancelled or taken over, or this process is stopping. */
export class RunStopped extends Error {}

/** One attempt at a job. */
export class Run<Input = unknown, State extends JobState = JobState> {
  readonly stopper = new AbortController();

  constructor(
    readonly job: Job<Input, State>,
    private readonly leaseMilliseconds: number,
    private readonly jobs: JobRepository,
    private readonly database: Database,
  ) {}

  get signal(): AbortSignal {
    return this.stopper.signal;
  }

  /** Call it last in a step's transaction, so that the step and the place to resume from commit together. */
  async save(state: State): Promise<void> {
    this.signal.throwIfAborted();
    const saved = { state, attempts: 0, updated_at: Date.now() };
    await this.renew(saved);
    this.database.afterCommit(() => Object.assign(this.job, saved));
  }

  async renew(changes: Partial<Job> = {}): Promise<void> {
    if (await this.jobs.changeIfHeld(this.job, { ...changes, run_at: Date.now() + this.leaseMilliseconds })) return;
    this.stopper.abort(new RunStopped());
    this.signal.throwIfAborted();
  }
}
