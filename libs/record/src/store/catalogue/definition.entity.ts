import { Entity } from 'typeorm';
import { InstantColumn, TextColumn } from '#database';

/** A profile, value set, code system or search parameter from a loaded package. */
@Entity('fhir_definition')
export class Definition {
  /** A hash of its type and canonical URL, so a newer package replaces it. */
  @TextColumn({ primary: true }) id!: string;
  @InstantColumn() loaded_at!: number;
  @TextColumn() content!: string;
}
