import { EXAMPLE_ID, EXAMPLE_TIME, Shown, Text, Texts } from '#http';
import { nullableText } from '../event/audit-event.dto.js';

export const EXAMPLE_CHECKPOINT = '96:qfCr6uGenZt_jiLowEh1PId9US1eh3Itq3Zm-4xFZcg';
const EXAMPLE_FAULT = '5d41402abc4b2a76b9719d911017c592';

const position = (example: number | null, description: string): PropertyDecorator =>
  Shown({ type: 'integer', nullable: true, description, example });
const instant = (example: string | null, description: string): PropertyDecorator =>
  Shown({ type: String, format: 'date-time', nullable: true, description, example });

export class AcknowledgeDto {
  @Text({ max: 200, description: 'What was found out, or done.', example: 'Reported as incident 12.' }) reason!: string;

  @Texts(
    { max: 64 },
    { optional: true, min: 1, max: 200, description: 'By default, every open fault.', example: [EXAMPLE_FAULT] },
  )
  fault_ids?: string[];
}

export class FindingDto {
  @Shown({ type: String, example: EXAMPLE_FAULT }) id!: string;
  @Shown({ type: String, example: `Event ${EXAMPLE_ID} was edited or reordered.` }) text!: string;
  @nullableText(EXAMPLE_ID, 'The event that it is about, if it is about one.') event_id!: string | null;
  @Shown({ type: String, format: 'date-time', example: EXAMPLE_TIME }) found_at!: string;
  @instant(null, 'Null while the fault is open.') acknowledged_at!: string | null;
  @nullableText(null, 'Who acknowledged it.') user_id!: string | null;
  @nullableText(null, 'Through which client.') client_id!: string | null;
  @nullableText(null, 'What they said of it.') reason!: string | null;
}

export class FindingsDto {
  @Shown({ type: [FindingDto], description: 'Up to 200 faults, the open ones first.' }) findings!: FindingDto[];
}

export class ChainDto extends FindingsDto {
  @Shown({
    type: String,
    enum: ['intact', 'broken', 'acknowledged'],
    description: '`broken` while a fault is open, and `acknowledged` once every one has been acknowledged.',
    example: 'intact',
  })
  status!: 'intact' | 'broken' | 'acknowledged';

  @position(96, 'Of the newest seal. Null before the first.') position!: number | null;
  @instant(EXAMPLE_TIME, 'When the newest seal was made.') sealed_at!: string | null;

  @Shown({ type: String, nullable: true, description: 'For `rai audit verify`.', example: EXAMPLE_CHECKPOINT })
  checkpoint!: string | null;

  @Shown({ type: 'integer', description: 'Events that wait for a seal, in up to 2,000 commits.', example: 3 })
  unsealed_events!: number;

  @position(1, 'From this seal on, every one was verified by this call or by the last full check.') checked_from!:
    number | null;
  @position(96, 'The position of the newest seal that this call verified.') checked_to!: number | null;
  @instant(EXAMPLE_TIME, 'When the last full check that has ended began. Null before the first.') verified_at!:
    string | null;
  @position(94, 'The position of the newest seal that it verified.') verified_to!: number | null;
  @position(1432, 'How many events it verified.') verified_events!: number | null;

  @Shown({ type: Boolean, description: 'A full check was asked for, and has not ended.', example: false })
  is_verifying!: boolean;

  @position(null, 'Up to this seal, what a lost key signed cannot be verified.') unverifiable_to!: number | null;
  @Shown({ type: [String], description: 'The texts of up to 100 open faults.', example: [] }) faults!: string[];
  @position(null, 'The position of the last archived seal. Null if nothing is archived.') archived_to!: number | null;
  @instant(null, 'The time of the last archived event.') archived_until!: string | null;
}
