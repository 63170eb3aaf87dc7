import { Entity } from 'typeorm';
import { InstantColumn, TextColumn } from '#database';

/** A laboratory's name for a test, with the code that a reviewer gave it. */
@Entity('lab_name')
export class LabName {
  @TextColumn({ primary: true }) id!: string;
  /** Of the laboratory, the name, the unit and the specimen. */
  @TextColumn() digest!: string;
  @TextColumn() laboratory!: string;
  @TextColumn() test_name!: string;
  @TextColumn() unit!: string;
  @TextColumn() code!: string;
  @TextColumn() display!: string | null;
  @InstantColumn() created_at!: number;
}

/** A row of the site's own LOINC table. */
@Entity('loinc_code')
export class LoincCode {
  @TextColumn({ primary: true }) code!: string;
  @TextColumn() display!: string;
  @TextColumn() display_key!: string;
  @TextColumn() component_key!: string;
  /** LOINC's System, such as `Ser/Plas`. */
  @TextColumn() specimen!: string;
  /** Examples in UCUM, with semicolons between them. */
  @TextColumn() units!: string;
}
