import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { Lesson } from '../code/code.entity.js';
import type { Extraction, LabResult } from '../reading/extraction.js';
import type { Language } from '../pages/page.js';
import type { Verdict } from '../reading/verdict.js';

export const STATUSES = ['processing', 'review_required', 'approved', 'rejected', 'duplicate'] as const;
export type Status = (typeof STATUSES)[number];

export interface Origin {
  source: 'upload' | 'folder' | 'record';
  file_name: string;
  /** By its content. Null if it is of no kind that can be read. */
  media_type: string | null;
  size: number;
  language?: Language;
  /** Its carrier says so, whatever the page does. */
  isPreliminary?: boolean;
  /** Why it may not be approved unseen, whatever it says. */
  doubt?: string;
}

export interface Row extends Omit<LabResult, 'page' | 'box'>, Partial<Pick<LabResult, 'box'>> {
  id: string;
  page: number | null;
  is_corrected: boolean;
  /** How it was read, for remembering a reviewer's code. */
  lesson?: Lesson;
  isCodeConfirmed?: true;
}

/** What was read, with the reviewers' corrections. */
export interface Reading extends Omit<Extraction, 'results'> {
  results: Row[];
  verdict: Verdict['status'];
}

export interface Review {
  reasons: string[];
  /** The one of them that says why it has no resident. */
  unmatched?: string;
  /** Residents whom it may be about. */
  candidates: string[];
  /** Two of number, name and birth date fit one of the candidates. Otherwise their wards are not shown the report. */
  isLikely?: boolean;
  /** As `lab-report/id`, or a reference into the record. */
  duplicate_of: string | null;
  /** Why it was rejected. */
  note: string | null;
  /** The earlier reports of which it has replaced results. */
  replaces?: string[];
  /** Its resources that later reports have replaced, by reference. */
  replaced?: Record<string, Replaced>;
}

export interface Replaced {
  /** The status that it gets back. */
  status: string;
  /** It returns when all these reports have been withdrawn. */
  by: string[];
}

export interface Delivery {
  status: 'pending' | 'delivered' | 'failed';
  attempts: number;
  /** Of the last attempt. */
  outcome: string | null;
}

export interface Step {
  name: string;
  at: number;
  milliseconds: number;
  user_id: string | null;
}

@Entity('lab_report')
@Index(['status', 'id'])
@Index(['resident_id', 'day'])
@Index(['claimed_id'])
@Index(['carrier'])
@Index(['sha256'])
@Index(['number_key'])
@Index(['name_key', 'day'])
export class LabReport extends Stored {
  @TextColumn({ length: 20 }) status!: Status;
  /** `ownerOf` whoever sent it. */
  @TextColumn({ length: 140 }) owner!: string;
  @IdColumn({ nullable: true }) @ForeignKey('resident') resident_id!: string | null;
  /** Whose the sender says it is. Until it has a resident, it counts as theirs for access and erasure. */
  @IdColumn({ nullable: true }) claimed_id!: string | null;
  /** Its only candidate, if that is a likely one. Until it has a resident, those who reach this one may review it. */
  @IdColumn({ nullable: true }) candidate_id!: string | null;
  /** The resource that it was attached to. */
  @TextColumn({ length: 140, nullable: true }) carrier!: string | null;
  @TextColumn({ length: 64 }) sha256!: string;
  /** These three are `keysOf` its reading, by which duplicates are found. */
  @TextColumn({ length: 64, nullable: true }) number_key!: string | null;
  @TextColumn({ length: 10, nullable: true }) day!: string | null;
  @TextColumn({ length: 64, nullable: true }) name_key!: string | null;
  @JsonColumn() origin!: Origin;
  @JsonColumn({ nullable: true }) reading!: Reading | null;
  @JsonColumn() review!: Review;
  /** What its approval stored, the DiagnosticReport first. */
  @JsonColumn() filed!: string[];
  @JsonColumn({ nullable: true }) delivery!: Delivery | null;
  @JsonColumn() steps!: Step[];
}

/** The original. Like the record that it will join it is not sealed, so a lost key cannot lose it. */
@Entity('lab_file_part')
export class LabFilePart {
  @IdColumn({ primary: true }) @ForeignKey('lab_report') report_id!: string;
  @IntegerColumn({ primary: true }) ordinal!: number;
  /** In base64. */
  @TextColumn() content!: string;
}
