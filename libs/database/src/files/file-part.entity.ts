import { Entity, Index } from 'typeorm';
import { InstantColumn, TextColumn } from '../columns.js';

@Entity('file_part')
@Index(['expires_at'])
export class FilePart {
  /** The file's path, then the part's number. */
  @TextColumn({ primary: true, length: 200 }) id!: string;
  @InstantColumn() expires_at!: number;
  /** The bytes are deflated, then encrypted. */
  @TextColumn() content!: string;
}
