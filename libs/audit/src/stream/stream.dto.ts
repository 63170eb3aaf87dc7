import { Choice, Integer, Shown, Text } from '#http';
import { EXAMPLE_CHECKPOINT } from '../chain/chain.dto.js';
import { AuditEventDto } from '../event/audit-event.dto.js';
import { CURSOR_FORM } from './stream-cursor.js';

export class StreamQuery {
  @Text({
    max: 64,
    optional: true,
    shape: { test: (text) => CURSOR_FORM.test(text), rule: 'must be the cursor of an earlier answer, or a checkpoint' },
    description:
      'From the last answer, or a checkpoint. Without it, the stream starts at the oldest event not archived.',
  })
  cursor?: string;

  @Integer({ min: 1, max: 1000, default: 100, optional: true, description: 'The most events in one answer.' })
  limit = 100;

  @Choice(['true', 'false'], {
    optional: true,
    description: "Also give this caller's successful reads of the stream from this address. Each call adds one.",
  })
  own_reads?: string;
}

export class StreamDto {
  @Shown({ type: [AuditEventDto], description: 'In the order of their seals.' }) events!: AuditEventDto[];

  @Shown({
    type: String,
    description: 'Store it once the events are safe, and send it next.',
    example: EXAMPLE_CHECKPOINT,
  })
  cursor!: string;

  @Shown({ type: Boolean, description: 'Whether to ask again at once.', example: false }) has_more!: boolean;

  @Shown({ type: [String], description: 'What does not verify among these events and their seals.', example: [] })
  faults!: string[];
}
