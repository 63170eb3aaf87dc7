import { Entity } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, TextColumn } from '#database';

/** A key that has signed in this log. An earlier key vouches for a new one, and a later key for a loss. */
@Entity('audit_key')
export class KeyRecord {
  @IdColumn({ primary: true }) id!: string;
  @InstantColumn({ nullable: true }) lost_at!: number | null;
  /** The position of the newest seal when the key was lost. */
  @IntegerColumn({ nullable: true }) lost_to!: number | null;
  @TextColumn({ length: 16 }) key_id!: string;
  @TextColumn({ length: 64 }) mac!: string;
}
