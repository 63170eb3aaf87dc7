import { Entity } from 'typeorm';
import { JsonColumn, Stored, TextColumn } from '#database';
import {
  type GoalEvaluationDto,
  type InterventionDto,
  type MeasureDto,
  PLAN_END_REASONS,
  type PLAN_STATUSES,
  type TargetDto,
} from './care-plan.dto.js';

export interface Aim {
  id: string;
  flag: string;
  description: string;
  target: Required<TargetDto> | null;
  due_date: string | null;
  interventions: Required<InterventionDto>[];
}

export interface Goal extends Aim {
  baseline: MeasureDto;
  evaluation?: GoalEvaluationDto;
}

@Entity('care_plan')
export class CarePlan extends Stored {
  @TextColumn() resident_id!: string;
  @TextColumn() case_id!: string;
  @TextColumn() assessment_id!: string;
  @TextColumn() title!: string | null;
  @TextColumn() status!: (typeof PLAN_STATUSES)[number];
  @TextColumn() end_reason!: (typeof PLAN_END_REASONS)[number] | null;
  @JsonColumn() goals!: Goal[];
}
