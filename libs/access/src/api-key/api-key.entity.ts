import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, InstantColumn, JsonColumn, Stored, TextColumn } from '#database';

/** A long-lived bearer credential of a client. */
@Entity('api_key')
@Index('ux_api_key_key_hash', ['key_hash'], { unique: true })
@Index(['client_id', 'id'])
export class ApiKey extends Stored {
  @IdColumn() @ForeignKey('oauth_client') client_id!: string;
  @TextColumn({ length: 200 }) name!: string;
  @JsonColumn() scope!: string[];
  @TextColumn({ length: 64 }) key_hash!: string;
  @InstantColumn() expires_at!: number;
}
