import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, TextColumn } from '#database';

/** A profile, value set, code system or search parameter from a loaded package. */
@Entity('fhir_definition')
@Index(['loaded_at'])
export class Definition {
  /** A hash of its type and canonical URL, so a newer package replaces it. */
  @IdColumn({ primary: true }) id!: string;
  @InstantColumn() loaded_at!: number;
  @TextColumn() content!: string;
}
