import { Entity } from 'typeorm';
import { InstantColumn, TextColumn } from '../columns.js';

@Entity('file_part')
export class FilePart {
  /** The file's path, then the part's number. */
  @TextColumn({ primary: true }) id!: string;
  @InstantColumn() expires_at!: number;
  /** Deflated, then sealed. */
  @TextColumn() content!: string;
}
