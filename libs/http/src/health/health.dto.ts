import { type Condition, CONDITIONS } from '#platform';
import { Shown } from '../dto/fields.js';

export class ProbeDto {
  @Shown({ type: String, enum: ['ok', 'error', 'stopping'], example: 'ok' }) status!: string;
}

export class HealthDto {
  @Shown({ type: String, enum: ['ok', 'error'], example: 'ok' }) status!: string;
  @Shown({ type: String, enum: ['up', 'down'], example: 'up' }) database!: string;
  @Shown({ type: String, example: '2.0.0' }) version!: string;

  @Shown({
    type: 'object',
    additionalProperties: { type: 'string', enum: CONDITIONS },
    description: '`database`, `audit_log`, `jobs` and, if one is set, `redis`. Only the first decides `status`.',
    example: { database: 'healthy', audit_log: 'healthy', jobs: 'healthy' },
  })
  components!: Record<string, Condition>;

  @Shown({ type: 'integer', example: 864_000 }) uptime_seconds!: number;
}
