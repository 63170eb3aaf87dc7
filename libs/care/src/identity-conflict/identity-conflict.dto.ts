import type { Trait } from '#fhir';
import { EXAMPLE_TIME, Id, LinkedDto, Shown } from '#http';
import { Differences } from '../merge/merge.dto.js';

export class IdentityConflictDto extends LinkedDto {
  @Id({ description: 'The resident whom its number named.' }) resident_id!: string;
  @Differences() differences!: Trait[];
  @Id({ nullable: true, description: 'Null for `rai import` and `rai sync`.' }) client_id!: string | null;
  @Id({ nullable: true }) user_id!: string | null;
  @Id({ description: 'Of the first attempt. The audit log says which route or job that was.' }) request_id!: string;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) received_at!: string;

  @Shown({
    type: String,
    optional: true,
    description: 'What was sent, when one conflict is read.',
    example: '{"resourceType":"Patient"}',
  })
  content?: string;
}
