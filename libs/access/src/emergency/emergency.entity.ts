import { Entity } from 'typeorm';
import { InstantColumn, Stored, TextColumn } from '#database';

/** A user's leave to read one resident for a while, outside their organizations. */
@Entity('emergency_access')
export class EmergencyAccess extends Stored {
  @TextColumn() user_id!: string;
  @TextColumn() resident_id!: string;
  @TextColumn() reason!: string;
  @InstantColumn() expires_at!: number;
}
