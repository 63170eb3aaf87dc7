import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, TextColumn } from '#database';

/** A key that has signed in this log. An earlier key vouches for a new one, and a later key for a loss. */
@Entity('audit_key')
export class KeyRecord {
  @TextColumn({ primary: true }) id!: string;
  @InstantColumn() lost_at!: number | null;
  /** The position of the newest seal at that time. */
  @IntegerColumn() lost_to!: number | null;
  @TextColumn() key_id!: string;
  @TextColumn() mac!: string;
}
