import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { Signature } from '../signature/signature.js';
import type { ScaleResultDto } from './results.dto.js';

export interface Answer {
  code: string;
  at: number;
  /** Who gave the answer or, if it is prefilled, who asked for the prefill. */
  user_id: string | null;
  client_id: string | null;
  prefilled?: true;
  resources?: string[];
}

/** By item id. */
export type Answers = Record<string, Answer>;

export const ASSESSMENT_STATUSES = ['draft', 'completed', 'withdrawn'] as const;

@Entity('assessment')
@Index(['resident_id', 'id'])
@Index(['case_id'])
@Index(['response_id'], { where: 'response_id IS NOT NULL' })
export class Assessment extends Stored {
  @IdColumn() @ForeignKey('care_case') case_id!: string;
  /** The case's resident, which only a merge changes. It is repeated here for limits and for finding the latest. */
  @IdColumn() @ForeignKey('resident') resident_id!: string;
  @IdColumn() instrument!: string;
  @IntegerColumn() instrument_version!: number;
  @TextColumn({ length: 10 }) reference_date!: string;
  @TextColumn({ length: 16 }) status!: (typeof ASSESSMENT_STATUSES)[number];
  @JsonColumn() answers!: Answers;
  /** The scores at completion. A draft's scores are computed when it is read. */
  @JsonColumn({ nullable: true }) scales!: Record<string, ScaleResultDto> | null;
  @InstantColumn({ nullable: true }) completed_at!: number | null;
  @IdColumn({ nullable: true }) completed_by_user!: string | null;
  @IdColumn({ nullable: true }) completed_by_client!: string | null;
  /** The assessment that this one replaces once it is completed, and the first in that chain of corrections. */
  @IdColumn({ nullable: true }) corrects!: string | null;
  @IdColumn({ nullable: true }) original_id!: string | null;
  @TextColumn({ length: 1000, nullable: true }) correction_reason!: string | null;
  @IdColumn({ nullable: true }) superseded_by!: string | null;
  @JsonColumn({ nullable: true }) withdrawal!: Signature | null;
  /** The QuestionnaireResponse's id, if the sender chose one. The assessment's own id must rise with time. */
  @IdColumn({ nullable: true }) response_id!: string | null;
}
