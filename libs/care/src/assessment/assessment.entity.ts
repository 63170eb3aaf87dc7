import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { Signature } from '../signature/signature.js';
import type { ScaleResultDto } from './results.dto.js';

export interface Answer {
  code: string;
  at: number;
  /** Who gave it or, if it is prefilled, who asked for that. */
  user_id: string | null;
  client_id: string | null;
  prefilled?: true;
  resources?: string[];
}

/** By item id. */
export type Answers = Record<string, Answer>;

export const ASSESSMENT_STATUSES = ['draft', 'completed', 'withdrawn'] as const;

@Entity('assessment')
export class Assessment extends Stored {
  @TextColumn() case_id!: string;
  /** The case's resident, which only a merge changes. It is repeated here for limits and for finding the latest. */
  @TextColumn() resident_id!: string;
  @TextColumn() instrument!: string;
  @IntegerColumn() instrument_version!: number;
  @TextColumn() reference_date!: string;
  @TextColumn() status!: (typeof ASSESSMENT_STATUSES)[number];
  @JsonColumn() answers!: Answers;
  /** As they stood on completion. A draft's are computed when it is read. */
  @JsonColumn() scales!: Record<string, ScaleResultDto> | null;
  @InstantColumn() completed_at!: number | null;
  @TextColumn() completed_by_user!: string | null;
  @TextColumn() completed_by_client!: string | null;
  /** The assessment that this one replaces once it is completed, and the first of that line. */
  @TextColumn() corrects!: string | null;
  @TextColumn() original_id!: string | null;
  @TextColumn() correction_reason!: string | null;
  @TextColumn() superseded_by!: string | null;
  @JsonColumn() withdrawal!: Signature | null;
  /** The id of its QuestionnaireResponse, if the sender chose one. Its own id must rise with time. */
  @TextColumn() response_id!: string | null;
}
