import { Entity } from 'typeorm';
import { Stored, TextColumn } from '#database';

/** A Patient of an imported file who was a resident already, so that a later file's references find the resident too. */
@Entity('import_link')
export class ImportLink extends Stored {
  /** The `Patient/id` that it would have been stored as. */
  @TextColumn() reference!: string;
  @TextColumn() resident_id!: string;
}
