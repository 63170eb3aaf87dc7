import { Entity } from 'typeorm';
import { FlagColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';

export interface Identifier {
  system: string;
  value: string;
}

@Entity('resident')
export class Resident extends Stored {
  @TextColumn() firstname!: string | null;
  @TextColumn() lastname!: string | null;
  @TextColumn() nni!: string | null;
  /** ISO/IEC 5218. */
  @IntegerColumn() gender!: number;
  /** A day, or only a year or a month. */
  @TextColumn() birth_date!: string | null;
  @FlagColumn() deceased!: boolean;
  /** Like `birth_date`. It may be unknown although `deceased` is set. */
  @TextColumn() deceased_date!: string | null;
  /** `ownerOf` whoever first reported the death. */
  @TextColumn() death_reported_by!: string | null;
  @JsonColumn() identifiers!: Identifier[];
  /** Until the resident has a case, this user reaches them whatever the user's organization limits. */
  @TextColumn() created_by!: string | null;
  /** The Patient's id if it is a GUID with capitals: FHIR keeps those, and `id` does not. */
  @TextColumn() patient_id!: string | null;
  /** The resident who took this one's place in a merge. */
  @TextColumn() merged_into!: string | null;
}

/** What residents are found by: see `resident-terms.ts`. */
@Entity('resident_term')
export class ResidentTerm {
  @TextColumn({ primary: true }) term!: string;
  @TextColumn({ primary: true }) resident_id!: string;
}
