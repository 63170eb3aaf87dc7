import { Entity } from 'typeorm';
import { InstantColumn, JsonColumn, Stored, TextColumn } from '#database';

/** A long-lived bearer credential of a client. */
@Entity('api_key')
export class ApiKey extends Stored {
  @TextColumn() client_id!: string;
  @TextColumn() name!: string;
  @JsonColumn() scope!: string[];
  @TextColumn() key_hash!: string;
  @InstantColumn() expires_at!: number;
}
