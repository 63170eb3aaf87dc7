import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, JsonColumn, TextColumn } from '#database';
import type { StoredGrant } from '#platform';

export const JOB_STATUSES = ['queued', 'running', 'completed', 'failed', 'cancelled'] as const;

export interface JobState {
  /** Counts for whoever waits. The rest of the state is the job's own. */
  progress: Record<string, number>;
}

@Entity('job')
@Index(['run_at'])
@Index(['owner', 'id'])
@Index(['expires_at'])
@Index(['created_at'])
export class Job<Input = unknown, State extends JobState = JobState> {
  @IdColumn({ primary: true }) id!: string;
  @TextColumn({ length: 40 }) kind!: string;
  @TextColumn({ length: 10 }) status!: (typeof JOB_STATUSES)[number];
  /** `ownerOf` its grant. */
  @TextColumn({ length: 130 }) owner!: string;
  @JsonColumn({ name: 'mandate' }) grant!: StoredGrant;
  @JsonColumn() input!: Input;
  /** What it resumes from. */
  @JsonColumn() state!: State;
  /** New for each run. A run whose claim was replaced can commit nothing more. */
  @IdColumn({ nullable: true }) claim!: string | null;
  /** Runs since it last made progress. */
  @IntegerColumn() attempts!: number;
  @TextColumn({ nullable: true }) error!: string | null;
  /** When it may be claimed: once queued, after a delay, or when a run's lease ends. Null once it has ended. */
  @InstantColumn({ nullable: true }) run_at!: number | null;
  @InstantColumn() created_at!: number;
  @InstantColumn({ nullable: true }) started_at!: number | null;
  @InstantColumn() updated_at!: number;
  @InstantColumn() expires_at!: number;
}
