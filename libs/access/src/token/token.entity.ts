import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, JsonColumn, TextColumn } from '#database';

/** What a SMART app was launched for. */
export interface LaunchContext {
  residentId?: string;
  patientId?: string;
  encounterId?: string;
}

/** A token, the grant that a family of tokens shares, or something else that is short-lived and known by a secret. */
@Entity('oauth_token')
@Index(['grant_id'])
@Index(['user_id'])
@Index(['client_id'])
@Index(['expires_at'])
export class Token {
  /** SHA-256 of the token, which itself is stored nowhere. */
  @IdColumn({ primary: true }) id!: string;
  @TextColumn({ length: 40 }) kind!: string;
  @JsonColumn() payload!: { scope?: string; 'x5t#S256'?: string; context?: LaunchContext };
  @IdColumn({ nullable: true }) grant_id!: string | null;
  @IdColumn({ nullable: true }) user_id!: string | null;
  @IdColumn({ nullable: true }) client_id!: string | null;
  @InstantColumn({ nullable: true }) consumed_at!: number | null;
  @InstantColumn() expires_at!: number;
}
