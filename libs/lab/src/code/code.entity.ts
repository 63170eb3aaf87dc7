import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, TextColumn } from '#database';
import type { Printed } from '../reading/extraction.js';

/** A test as one laboratory prints it. A reviewer's code is remembered under these fields. */
export interface LaboratoryTest extends Printed {
  laboratory: string;
}

/** A laboratory's name for a test, with the code that a reviewer gave it. */
@Entity('lab_name')
@Index('ux_lab_name_digest', ['digest'], { unique: true })
export class LabName {
  @IdColumn({ primary: true }) id!: string;
  /** The hash of the laboratory, name, unit and specimen. */
  @TextColumn({ length: 64 }) digest!: string;
  @TextColumn({ length: 200 }) laboratory!: string;
  @TextColumn({ length: 200 }) test_name!: string;
  @TextColumn({ length: 200 }) unit!: string;
  @TextColumn({ length: 10 }) code!: string;
  @TextColumn({ length: 300, nullable: true }) display!: string | null;
  @InstantColumn() created_at!: number;
}

/** A row of the site's own LOINC table. */
@Entity('loinc_code')
@Index(['display_key'])
@Index(['component_key'])
export class LoincCode {
  @TextColumn({ primary: true, length: 10 }) code!: string;
  @TextColumn({ length: 300 }) display!: string;
  @TextColumn({ length: 200 }) display_key!: string;
  @TextColumn({ length: 200 }) component_key!: string;
  /** LOINC's System, such as `Ser/Plas`. */
  @TextColumn({ length: 100 }) specimen!: string;
  /** Example units in UCUM, separated by semicolons. */
  @TextColumn({ length: 200 }) units!: string;
}
