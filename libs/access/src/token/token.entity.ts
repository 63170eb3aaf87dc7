import { Entity } from 'typeorm';
import { InstantColumn, JsonColumn, TextColumn } from '#database';

/** What a SMART app was launched for. */
export interface LaunchContext {
  residentId?: string;
  patientId?: string;
  encounterId?: string;
}

/** A token, the grant that a family of tokens shares, or something else that is short-lived and known by a secret. */
@Entity('oauth_token')
export class Token {
  /** SHA-256 of the token, which itself is stored nowhere. */
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() kind!: string;
  @JsonColumn() payload!: { scope?: string; 'x5t#S256'?: string; context?: LaunchContext };
  @TextColumn() grant_id!: string | null;
  @TextColumn() user_id!: string | null;
  @TextColumn() client_id!: string | null;
  @InstantColumn() consumed_at!: number | null;
  @InstantColumn() expires_at!: number;
}
