import { Entity, ForeignKey, Index } from 'typeorm';
import { FlagColumn, IdColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';

export interface Identifier {
  system: string;
  value: string;
}

@Entity('resident')
@Index('ux_resident_nni', ['nni'], { unique: true, where: 'nni IS NOT NULL AND deleted_at IS NULL' })
@Index(['birth_date'])
@Index(['created_by'])
@Index(['merged_into'], { where: 'merged_into IS NOT NULL' })
export class Resident extends Stored {
  @TextColumn({ length: 200, nullable: true }) firstname!: string | null;
  @TextColumn({ length: 200, nullable: true }) lastname!: string | null;
  @TextColumn({ length: 64, nullable: true }) nni!: string | null;
  /** ISO/IEC 5218. */
  @IntegerColumn() gender!: number;
  /** A day, or only a year or a month. */
  @TextColumn({ length: 10, nullable: true }) birth_date!: string | null;
  @FlagColumn() deceased!: boolean;
  /** A day, a month or a year. It may be unknown although `deceased` is set. */
  @TextColumn({ length: 10, nullable: true }) deceased_date!: string | null;
  /** Whoever first reported the death, in the form that `ownerOf` gives. */
  @TextColumn({ length: 130, nullable: true }) death_reported_by!: string | null;
  @JsonColumn() identifiers!: Identifier[];
  /** Until the resident has a case, this user reaches them whatever the user's organization limits. */
  @IdColumn({ nullable: true }) created_by!: string | null;
  /** The Patient's id if it is a GUID with capitals: FHIR keeps those, and `id` does not. */
  @IdColumn({ nullable: true }) patient_id!: string | null;
  /** The resident who took this one's place in a merge. */
  @IdColumn({ nullable: true }) merged_into!: string | null;
}

/** A search term of a resident: see `resident-terms.ts`. */
@Entity('resident_term', { withoutRowid: true })
@Index(['resident_id', 'term'])
export class ResidentTerm {
  @TextColumn({ primary: true, length: 210 }) term!: string;
  @IdColumn({ primary: true }) @ForeignKey('resident') resident_id!: string;
}
