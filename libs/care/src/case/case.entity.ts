import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { Period } from './period.js';

export const END_REASONS = ['discharged', 'transferred', 'deceased'] as const;
export type EndReason = (typeof END_REASONS)[number];

/** What a death did to a case, so that correcting the death can put it back. */
export interface DeathOfCase {
  /** The date of death or, if that is not known, the day on which it was recorded. */
  day: string;
  /** The end that the case had before. */
  end_date: string | null;
  end_reason: EndReason | null;
}

/** A period in which an organization cares for a resident. `case` is a reserved word in SQL. */
@Entity('care_case')
@Index(['resident_id', 'deleted_at', 'organization_id'])
@Index(['organization_id', 'deleted_at', 'resident_id'])
@Index(['offered_to'], { where: 'offered_to IS NOT NULL' })
export class Case extends Stored {
  @IdColumn() @ForeignKey('resident') resident_id!: string;
  @IdColumn() @ForeignKey('organization') organization_id!: string;
  @TextColumn({ length: 10 }) start_date!: string;
  @TextColumn({ length: 10, nullable: true }) end_date!: string | null;
  /** Null while the case is open, and for one that ended before reasons were recorded. */
  @TextColumn({ length: 16, nullable: true }) end_reason!: EndReason | null;
  /** The case whose assessment schedule this one carries on. */
  @IdColumn({ nullable: true }) previous_case_id!: string | null;
  /** Each leave runs from the day of leaving to the day of coming back. They are in date order. */
  @JsonColumn({ nullable: true }) leaves!: Period[];
  @JsonColumn({ nullable: true }) death!: DeathOfCase | null;
  /** The organization that has yet to accept a transfer, and the day proposed to it. */
  @IdColumn({ nullable: true }) offered_to!: string | null;
  @TextColumn({ length: 10, nullable: true }) offered_date!: string | null;
}

export const NO_OFFER = { offered_to: null, offered_date: null };

/** The organization and the dates of a case. */
export type CaseOutline = Pick<
  Case,
  'id' | 'organization_id' | 'start_date' | 'end_date' | 'end_reason' | 'leaves' | 'previous_case_id'
>;
