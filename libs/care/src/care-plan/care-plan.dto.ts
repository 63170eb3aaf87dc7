import { Amount, ChangesOf, Choice, Day, EXAMPLE_ID, Id, Part, Parts, RepresentationOf, Shown, Text } from '#http';
import { SCALES } from '#scales';

export const PLAN_STATUSES = ['active', 'completed', 'revoked'] as const;
export const PLAN_END_REASONS = ['deceased', 'assessment_withdrawn'] as const;
export const OUTCOMES = ['met', 'improved', 'unchanged', 'worsened', 'not_met'] as const;

export class TargetDto {
  @Choice([...SCALES.keys()], { example: 'phq9' }) scale!: string;
  @Amount({ example: 4 }) value!: number;

  @Choice(['at_most', 'at_least'], {
    optional: true,
    description: "By default, the scale's better side.",
    example: 'at_most',
  })
  comparator?: 'at_most' | 'at_least';
}

export class InterventionDto {
  @Text({ max: 2000, example: 'A walk in the garden each morning' }) description!: string;
  @Text({ max: 200, description: 'The person, role or team that sees to it.', example: 'Named nurse' }) owner!: string;

  @Choice(['not-started', 'in-progress', 'completed', 'cancelled'], {
    optional: true,
    description: '`in-progress` by default.',
    example: 'in-progress',
  })
  status?: string;
}

export class MeasureDto {
  @Id({}) assessment_id!: string;
  @Day({ example: '2026-03-01' }) reference_date!: string;
  @Shown({ type: Number, nullable: true, description: "On the target's scale.", example: 12 }) value!: number | null;
  @Shown({ type: Boolean, example: true }) flag_raised!: boolean;
}

export class GoalEvaluationDto extends MeasureDto {
  @Shown({ type: Number, nullable: true, description: 'Since the baseline.', example: -3 }) change!: number | null;
  @Shown({ type: String, enum: OUTCOMES, example: 'improved' }) outcome!: (typeof OUTCOMES)[number];
}

export class GoalDto {
  @Id({
    optional: true,
    description: 'Send it back to keep a goal; leave it out to add one.',
    example: `${EXAMPLE_ID}.1f`,
  })
  id?: string;

  @Text({ max: 40, description: "One of the instrument's flags.", example: 'mood' }) flag!: string;
  @Text({ max: 2000, example: 'Enjoys company again' }) description!: string;

  @Part(TargetDto, {
    optional: true,
    description: 'Without one, the goal is that the flag is not raised.',
  })
  target?: TargetDto;

  @Day({ optional: true, nullable: true, example: '2026-06-01' }) due_date?: string | null;
  @Parts(InterventionDto, { max: 50, optional: true }) interventions?: InterventionDto[];
  @Shown({ type: MeasureDto, optional: true, readOnly: true }) baseline?: MeasureDto;

  @Shown({
    type: GoalEvaluationDto,
    optional: true,
    readOnly: true,
    description: 'Against the next completed assessment that measures it. Absent until there is one.',
  })
  evaluation?: GoalEvaluationDto;
}

export class CreateCarePlanDto {
  @Id({ description: 'The completed assessment that it follows. It cannot be changed.' }) assessment_id!: string;
  @Text({ max: 200, optional: true, nullable: true, example: 'Spring plan' }) title?: string | null;

  @Choice(PLAN_STATUSES, { optional: true, description: 'Only an active plan is evaluated.', example: 'active' })
  status?: (typeof PLAN_STATUSES)[number];

  @Parts(GoalDto, { min: 1, max: 50 }) goals!: GoalDto[];
}

export class UpdateCarePlanDto extends ChangesOf(CreateCarePlanDto) {}

export class CarePlanDto extends RepresentationOf(CreateCarePlanDto) {
  @Id({}) resident_id!: string;
  @Id({}) case_id!: string;

  @Shown({
    type: String,
    enum: PLAN_END_REASONS,
    optional: true,
    description: 'Why the server revoked it, if it did.',
    example: 'deceased',
  })
  end_reason?: (typeof PLAN_END_REASONS)[number];
}
