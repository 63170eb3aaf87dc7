import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, JsonColumn, TextColumn } from '#database';
import type { StoredGrant } from '#platform';

export const JOB_STATUSES = ['queued', 'running', 'completed', 'failed', 'cancelled'] as const;

export interface JobState {
  /** Counts that are shown to the owner. The rest of the state is private to the job. */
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
  /** Equals `ownerOf(grant)`. */
  @TextColumn({ length: 130 }) owner!: string;
  @JsonColumn({ name: 'mandate' }) grant!: StoredGrant;
  @JsonColumn() input!: Input;
  /** The state that the job resumes from. */
  @JsonColumn() state!: State;
  /** Each run gets a new claim. A run whose claim was replaced can commit nothing more. */
  @IdColumn({ nullable: true }) claim!: string | null;
  /** The number of runs since the job last made progress. */
  @IntegerColumn() attempts!: number;
  @TextColumn({ nullable: true }) error!: string | null;
  /** When the job may be claimed: once queued, after a delay, or when a lease ends. Null once it has ended. */
  @InstantColumn({ nullable: true }) run_at!: number | null;
  @InstantColumn() created_at!: number;
  @InstantColumn({ nullable: true }) started_at!: number | null;
  @InstantColumn() updated_at!: number;
  @InstantColumn() expires_at!: number;
}
