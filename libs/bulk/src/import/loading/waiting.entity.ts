import { Entity } from 'typeorm';
import { InstantColumn, TextColumn } from '#database';

/** A line that refers to something that is not stored yet. */
@Entity('import_line')
export class WaitingLine {
  /** The job, the source and the ordinal. */
  @TextColumn({ primary: true }) id!: string;
  /** A hash of the job and the resource's reference. */
  @TextColumn() name!: string;
  @InstantColumn() expires_at!: number;
  /** Sealed. */
  @TextColumn() content!: string;
}

/** Another name by which a job's lines may refer to a resource: a full URL, an identifier, or an id that it did not get. */
@Entity('import_alias')
export class Alias {
  /** The job, then anything. */
  @TextColumn({ primary: true }) id!: string;
  /** A hash of the job and the name. */
  @TextColumn() name!: string;
  @InstantColumn() expires_at!: number;
  @TextColumn() reference!: string;
}
