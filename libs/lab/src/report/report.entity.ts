import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { LaboratoryTest } from '../code/code.entity.js';
import type { Extraction, LabResult } from '../reading/extraction.js';
import type { Language } from '../pages/page.js';
import type { Verdict } from '../reading/verdict.js';

export const STATUSES = ['processing', 'review_required', 'approved', 'rejected', 'duplicate'] as const;
export type Status = (typeof STATUSES)[number];

export interface Origin {
  source: 'upload' | 'folder' | 'record';
  file_name: string;
  /** The type is detected from the content. It is null for a kind of file that cannot be read. */
  media_type: string | null;
  size: number;
  language?: Language;
  /** Whether the carrier is marked preliminary, which overrides what the page says. */
  isPreliminary?: boolean;
  /** A reason why the report needs a reviewer, whatever it contains. */
  doubt?: string;
}

export interface Row extends Omit<LabResult, 'page' | 'box'>, Partial<Pick<LabResult, 'box'>> {
  id: string;
  page: number | null;
  is_corrected: boolean;
  /** The test as it was printed, under which a reviewer's code is remembered. */
  lesson?: LaboratoryTest;
  isCodeConfirmed?: true;
}

/** What was read, with the reviewers' corrections. */
export interface Reading extends Omit<Extraction, 'results'> {
  results: Row[];
  verdict: Verdict['status'];
}

export interface Review {
  reasons: string[];
  /** The entry of `reasons` that says why the report has no resident. */
  unmatched?: string;
  /** The residents whom the report may be about. */
  candidates: string[];
  /**
   * Whether two of number, name and birth date fit a candidate. If not, the candidates' wards do not see the report.
   */
  isLikely?: boolean;
  /** Either `lab-report/id` or a reference into the record. */
  duplicate_of: string | null;
  /** Why the report was rejected. */
  note: string | null;
  /** The earlier reports whose results this one has replaced. */
  replaces?: string[];
  /** The resources of this report that later reports have replaced, keyed by reference. */
  replaced?: Record<string, Replaced>;
}

export interface Replaced {
  /** The status that the resource gets back when it is restored. */
  status: string;
  /** The resource is restored once all these reports have been withdrawn. */
  by: string[];
}

interface Delivery {
  status: 'pending' | 'delivered' | 'failed';
  attempts: number;
  /** The outcome of the last attempt. */
  outcome: string | null;
}

interface Step {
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
  /** The sender, as `ownerOf` names them. */
  @TextColumn({ length: 140 }) owner!: string;
  @IdColumn({ nullable: true }) @ForeignKey('resident') resident_id!: string | null;
  /** The resident whom the sender named. Until the report is matched, it counts as theirs for access and erasure. */
  @IdColumn({ nullable: true }) claimed_id!: string | null;
  /** The only candidate, if likely. Until the report is matched, those who reach this resident may review it. */
  @IdColumn({ nullable: true }) candidate_id!: string | null;
  /** The FHIR resource to which the document was attached. */
  @TextColumn({ length: 140, nullable: true }) carrier!: string | null;
  @TextColumn({ length: 64 }) sha256!: string;
  /** Duplicates are found by these three columns, which `keysOf` derives from the reading. */
  @TextColumn({ length: 64, nullable: true }) number_key!: string | null;
  @TextColumn({ length: 10, nullable: true }) day!: string | null;
  @TextColumn({ length: 64, nullable: true }) name_key!: string | null;
  @JsonColumn() origin!: Origin;
  @JsonColumn({ nullable: true }) reading!: Reading | null;
  @JsonColumn() review!: Review;
  /** References to the resources that approval stored, the DiagnosticReport first. */
  @JsonColumn() filed!: string[];
  @JsonColumn({ nullable: true }) delivery!: Delivery | null;
  @JsonColumn() steps!: Step[];
}

/**
 * A part of the original document. Like the record, it is not encrypted with the key ring, so a lost key cannot lose
 * it.
 */
@Entity('lab_file_part')
export class LabFilePart {
  @IdColumn({ primary: true }) @ForeignKey('lab_report') report_id!: string;
  @IntegerColumn({ primary: true }) ordinal!: number;
  /** The bytes in base64. */
  @TextColumn() content!: string;
}
