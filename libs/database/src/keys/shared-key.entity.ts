import { Entity } from 'typeorm';
import { TextColumn } from '../columns.js';

/** The key with which release 1 sealed values on a database server that was given no ring. */
@Entity('shared_key')
export class SharedKey {
  @TextColumn({ primary: true }) id!: string;
  /** As that release stored it. It is empty once the key is in `sealed`. */
  @TextColumn() secret!: string;
  @TextColumn() sealed!: string | null;
}
