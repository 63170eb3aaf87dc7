import { Entity, Index } from 'typeorm';
import { IdColumn, Stored, TextColumn } from '#database';

/** Links an imported Patient to an existing resident, so that a later file's references find the resident too. */
@Entity('import_link')
@Index('ux_import_link_reference', ['reference'], { unique: true })
@Index(['resident_id'])
export class ImportLink extends Stored {
  /** The `Patient/id` under which the Patient would have been stored. */
  @TextColumn({ length: 72 }) reference!: string;
  @IdColumn() resident_id!: string;
}
