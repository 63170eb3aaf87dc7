import { Entity } from 'typeorm';
import { IdColumn, TextColumn } from '../columns.js';

/** The key with which release 1 sealed values on a database server that was given no ring. */
@Entity('shared_key')
export class SharedKey {
  @IdColumn({ primary: true }) id!: string;
  /** The key in the clear, as release 1 stored it. It is empty once the key is in `sealed`. */
  @TextColumn({ length: 64 }) secret!: string;
  @TextColumn({ length: 200, nullable: true }) sealed!: string | null;
}
