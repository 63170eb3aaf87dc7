import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, InstantColumn, Stored, TextColumn } from '#database';

/** A user's temporary permission to read one resident outside their organizations. */
@Entity('emergency_access')
@Index(['user_id', 'expires_at'])
export class EmergencyAccess extends Stored {
  @IdColumn() @ForeignKey('user_account') user_id!: string;
  @IdColumn() resident_id!: string;
  @TextColumn({ length: 200 }) reason!: string;
  @InstantColumn() expires_at!: number;
}
