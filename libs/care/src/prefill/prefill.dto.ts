import { Choice, Shown } from '#http';
import { AssessmentDto } from '../assessment/assessment.dto.js';

export const OUTCOMES = ['applied', 'needs_confirmation', 'already_answered', 'in_conflict', 'unusable'] as const;

export class PrefillQuery {
  @Choice(['1', 'true', '0', 'false'], { optional: true, description: 'With `1`, it proposes and changes nothing.' })
  dry_run?: string;
}

export class ReadingDto {
  @Shown({ type: String, example: 'Observation/w0' }) resource!: string;
  @Shown({ type: String, format: 'date', example: '2026-02-20' }) day!: string;
  @Shown({ type: String, description: 'As the record has it.', example: '69 kg' }) value!: string;
  @Shown({ type: String, nullable: true, description: 'Null if the item does not take it.', example: '152' })
  code!: string | null;
}

export class ProposalDto {
  @Shown({ type: String, example: 'K0200B' }) item!: string;
  @Shown({ type: String, nullable: true, description: 'Null if the outcome is `unusable`.', example: '150' })
  code!: string | null;

  @Shown({ type: String, enum: OUTCOMES, example: 'applied' }) outcome!: (typeof OUTCOMES)[number];
  @Shown({ type: [String], description: 'Where it comes from.', example: ['Observation/w1'] }) resources!: string[];
  @Shown({ type: String, example: '68 kg on 2026-02-27.' }) explanation!: string;

  @Shown({ type: [ReadingDto], description: 'Readings in the window that say otherwise, the gravest first.' })
  disagreeing!: ReadingDto[];
}

export class LeftOutDto {
  @Shown({ type: String, example: 'K0200B' }) item!: string;
  @Shown({ type: String, example: 'Observation/w2' }) resource!: string;
  @Shown({ type: String, description: 'As the record has it.', example: '61 kg' }) value!: string;
  @Shown({ type: String, example: 'It has no effective time.' }) reason!: string;
}

export class PrefilledAssessmentDto extends AssessmentDto {
  @Shown({ type: [ProposalDto] }) proposals!: ProposalDto[];

  @Shown({ type: [LeftOutDto], description: "Readings that may belong to an item's window, but could not be used." })
  left_out!: LeftOutDto[];

  @Shown({ type: [String], description: 'The prefilled answers that this prefill took away.', example: [] })
  override withdrawn: string[] = [];
}
