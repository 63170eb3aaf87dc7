import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, IntegerColumn, JsonColumn, TextColumn } from '#database';

/** What a case adds to its organization's tallies. A case that had ended when it was last changed has none. */
@Entity('case_standing')
@Index(['due_date', 'id', 'organization_id', 'until_date'])
@Index(['organization_id', 'due_date'])
export class IndicatorState {
  @IdColumn({ primary: true }) @ForeignKey('care_case') id!: string;
  @IdColumn() resident_id!: string;
  @IdColumn() organization_id!: string;
  /** The case's last day. After it, the case drops out of the figures without a write. */
  @TextColumn({ length: 10 }) until_date!: string;
  /** Null if the case ends before another assessment is due. */
  @TextColumn({ length: 10, nullable: true }) due_date!: string | null;
  /** The keys under which the case is counted: see `entries.ts`. */
  @JsonColumn() entries!: string[];
}

/** How many of an organization's cases have an entry. Indicators add these up in place of reading every case. */
@Entity('care_tally', { withoutRowid: true })
export class Tally {
  @IdColumn({ primary: true }) organization_id!: string;
  @TextColumn({ primary: true, length: 10 }) until_date!: string;
  @TextColumn({ primary: true, length: 64 }) entry!: string;
  @IntegerColumn() cases!: number;
}
