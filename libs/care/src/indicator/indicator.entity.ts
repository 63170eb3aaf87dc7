import { Entity } from 'typeorm';
import { IntegerColumn, JsonColumn, TextColumn } from '#database';

/** What a case adds to its organization's tallies. A case that had ended when it was last changed has none. */
@Entity('case_standing')
export class IndicatorState {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() resident_id!: string;
  @TextColumn() organization_id!: string;
  /** Its last day, so that it drops out of the figures with no write. */
  @TextColumn() until_date!: string;
  /** Null if the case ends before another assessment is due. */
  @TextColumn() due_date!: string | null;
  /** See `entries.ts`. */
  @JsonColumn() entries!: string[];
}

/** How many of an organization's cases have an entry. Indicators add these up, so their cost is not the residents'. */
@Entity('care_tally')
export class Tally {
  @TextColumn({ primary: true }) organization_id!: string;
  @TextColumn({ primary: true }) until_date!: string;
  @TextColumn({ primary: true }) entry!: string;
  @IntegerColumn() cases!: number;
}
