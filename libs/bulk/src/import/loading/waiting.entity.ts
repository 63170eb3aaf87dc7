import { Entity, Index } from 'typeorm';
import { InstantColumn, TextColumn } from '#database';

/** A line that refers to something that is not stored yet. */
@Entity('import_line')
@Index(['name'])
@Index(['expires_at'])
export class WaitingLine {
  /** The id is made of the job's id, the source's index and the line's ordinal. */
  @TextColumn({ primary: true, length: 100 }) id!: string;
  /** A hash of the job and the resource's reference. */
  @TextColumn({ length: 64 }) name!: string;
  @InstantColumn() expires_at!: number;
  /** The line, encrypted. */
  @TextColumn() content!: string;
}

/** Another name by which a job's lines may refer to a resource: a full URL, an identifier, or an id that it did not get. */
@Entity('import_alias')
@Index(['name'])
@Index(['expires_at'])
export class Alias {
  /** The id starts with the job's id. */
  @TextColumn({ primary: true, length: 100 }) id!: string;
  /** A hash of the job and the name. */
  @TextColumn({ length: 64 }) name!: string;
  @InstantColumn() expires_at!: number;
  @TextColumn({ length: 110 }) reference!: string;
}
