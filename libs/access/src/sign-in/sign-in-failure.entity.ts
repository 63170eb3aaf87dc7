import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn } from '#database';

@Entity('sign_in_failure')
@Index(['expires_at'])
export class SignInFailure {
  /** The id is a hash of what was tried, because people type passwords into the username field. */
  @IdColumn({ primary: true }) id!: string;
  @IntegerColumn() failures!: number;
  @InstantColumn() blocked_until!: number;
  @InstantColumn() expires_at!: number;
}
