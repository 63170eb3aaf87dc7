import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, TextColumn } from '#database';

@Entity('sign_in_failure')
export class SignInFailure {
  /** A hash of what was tried: people type passwords into the username field. */
  @TextColumn({ primary: true }) id!: string;
  @IntegerColumn() failures!: number;
  @InstantColumn() blocked_until!: number;
  @InstantColumn() expires_at!: number;
}
