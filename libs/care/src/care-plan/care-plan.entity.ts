import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, JsonColumn, Stored, TextColumn } from '#database';
import type {
  GoalEvaluationDto,
  InterventionDto,
  MeasureDto,
  PLAN_END_REASONS,
  PLAN_STATUSES,
  TargetDto,
} from './care-plan.dto.js';

export interface GoalDefinition {
  id: string;
  flag: string;
  description: string;
  target: Required<TargetDto> | null;
  due_date: string | null;
  interventions: Required<InterventionDto>[];
}

export interface Goal extends GoalDefinition {
  baseline: MeasureDto;
  evaluation?: GoalEvaluationDto;
}

@Entity('care_plan')
@Index(['resident_id', 'id'])
export class CarePlan extends Stored {
  @IdColumn() @ForeignKey('resident') resident_id!: string;
  @IdColumn() @ForeignKey('care_case') case_id!: string;
  @IdColumn() @ForeignKey('assessment') assessment_id!: string;
  @TextColumn({ length: 200, nullable: true }) title!: string | null;
  @TextColumn({ length: 16 }) status!: (typeof PLAN_STATUSES)[number];
  @TextColumn({ length: 32, nullable: true }) end_reason!: (typeof PLAN_END_REASONS)[number] | null;
  @JsonColumn() goals!: Goal[];
}
