import { Choice, EXAMPLE_ID, EXAMPLE_TIME, LinkedDto, Paged, Shown } from '#http';
import { type Job, JOB_STATUSES } from '#jobs';

const time = { type: String, format: 'date-time', example: EXAMPLE_TIME };

class JobFilter {
  @Choice(JOB_STATUSES, { optional: true }) status?: Job['status'];
}

export class JobQuery extends Paged(JobFilter) {}

export class JobDto extends LinkedDto {
  @Shown({ type: String, example: 'import' }) kind!: string;
  @Shown({ type: String, enum: JOB_STATUSES, example: 'running' }) status!: string;
  @Shown({ type: Object, additionalProperties: { type: 'integer' }, example: { total: 900, processed: 200 } })
  progress!: Record<string, number>;

  @Shown({ type: String, nullable: true, description: 'Why it failed, or waits to be tried again.', example: null })
  error!: string | null;

  @Shown({ type: String, nullable: true, description: 'Null for a command.', example: 'bootstrap' }) client_id!:
    string | null;
  @Shown({ type: String, nullable: true, example: EXAMPLE_ID }) user_id!: string | null;
  @Shown(time) created_at!: string;
  @Shown({ ...time, nullable: true }) started_at!: string | null;
  @Shown(time) updated_at!: string;
}
