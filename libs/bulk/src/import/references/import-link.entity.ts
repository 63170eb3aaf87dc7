import { Entity, Index } from 'typeorm';
import { IdColumn, Stored, TextColumn } from '#database';

/** A Patient of an imported file who was a resident already, so that a later file's references find the resident too. */
@Entity('import_link')
@Index('ux_import_link_reference', ['reference'], { unique: true })
@Index(['resident_id'])
export class ImportLink extends Stored {
  /** The `Patient/id` that it would have been stored as. */
  @TextColumn({ length: 72 }) reference!: string;
  @IdColumn() resident_id!: string;
}
