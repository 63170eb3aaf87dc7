import { Choice, EXAMPLE_ID, EXAMPLE_TIME, Id, LinkedDto, Paged, Shown } from '#http';
import { MESSAGE_STATUSES, type ReceivedMessage } from './message.entity.js';

const time = { type: String, format: 'date-time', example: EXAMPLE_TIME };

class MessageFilter {
  @Choice(MESSAGE_STATUSES, { optional: true }) status?: ReceivedMessage['status'];
  @Id({ optional: true }) client_id?: string;
  @Id({ optional: true, description: 'Those that were stored in the record of this resident, or name them.' })
  resident_id?: string;
}

export class MessageQuery extends Paged(MessageFilter) {}

export class MessageDto extends LinkedDto {
  @Shown({ type: String, example: EXAMPLE_ID }) client_id!: string;
  @Shown({ type: String, description: 'MSH-9.', example: 'ADT_A01' }) type!: string;
  @Shown({ type: String, description: 'MSH-10.', example: 'TEST-1' }) control_id!: string;
  @Shown({ type: String, enum: MESSAGE_STATUSES, example: 'failed' }) status!: string;
  @Shown({ type: 'integer', example: 1 }) attempts!: number;
  @Shown({
    type: String,
    nullable: true,
    description: 'Why it failed, or its warnings.',
    example: 'PID-3 has no identifier.',
  })
  reason!: string | null;
  @Shown({
    type: String,
    optional: true,
    description: 'When one message is read, if its text is kept.',
    example: 'MSH|^~\\&|EHR',
  })
  content?: string;
  @Shown(time) received_at!: string;
  @Shown(time) last_attempt_at!: string;
}
