import { Entity, Index } from 'typeorm';
import { IdColumn, JsonColumn, Stored } from '#database';
import type { Rewritten } from '#record';
import type { Case } from '../case/case.entity.js';
import type { Signature } from '../signature/signature.js';
import type { AddedDto } from './merge.dto.js';

/** The fields of a case that joining it with others may change. */
export type JoinedFields = Pick<Case, 'start_date' | 'end_date' | 'end_reason' | 'previous_case_id' | 'leaves'>;

/** What a merge did, in enough detail to undo it. */
export interface Journal {
  started_at: number;
  /** Changes after this instant were not made by the merge. */
  finished_at: number;
  /** The versions that the two Patients had. */
  source_version: number;
  survivor_version: number;
  /** The ids of the rows that each resident had, in any module. */
  source_rows: string[];
  survivor_rows: string[];
  /** Each case that was folded, and the case that it became part of. */
  folded_cases: [string, string][];
  /** Each row of a folded case, and that case. */
  refiled_rows: [string, string][];
  changed_cases: { id: string; before: JoinedFields; after: JoinedFields }[];
  resources: Rewritten[];
}

@Entity('resident_merge')
@Index(['resident_id'])
@Index(['source_id'])
export class Merge extends Stored {
  /** The survivor. A later merge of the survivor does not change it. */
  @IdColumn() resident_id!: string;
  @IdColumn() source_id!: string;
  @JsonColumn() merged!: Signature;
  @JsonColumn({ nullable: true }) unmerged!: Signature | null;
  /** Null once the merge is undone. */
  @JsonColumn({ nullable: true }) journal!: Journal | null;
  @JsonColumn() added_since!: AddedDto[];
}
